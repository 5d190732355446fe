# The smallest study that runs every rule. Its names are awkward on purpose.
name: tiny étude
history:
  timezone: UTC
  seasons: {wet: [1], dry: [3]}
  regions:
    "=Nord <b>&$x$/{é}":
      load: {file: history.csv, column: north_load, peak_mw: 150}
      wind: {file: history.csv, column: wind, capacity_mw: 150}
      covariates:
        wind_speed: {file: history.csv, column: speed}
    city:
      load: {file: history.csv, column: city_load, peak_mw: 360}
forecast: {hidden_units: 4, max_iterations: 30, folds: 2}
planning: {segments: 4}
solver: {gap: 0.02}
studies:
  confidence: [80]
  segments: [8]
  conservatism_h: [4]
  monte_carlo_scenarios: 5
  scalability:
    network: three_bus.m
    sending_bus: 1
    receiving_bus: 1
    sending_rating_scale: 2
    receiving_rating_scale: 1
    sending_peak_mw: 150
    receiving_peak_mw: 260
    wind_peak_mw: 150
    link_mw: 300
    max_modules: 30
    gap: 0.02
economics: {lost_load_cost_per_mwh: 20000}
sizing: {replays: 2, confidence: [90]}
adequacy: {samples: 50}
reliability: {target: 90%, targets: [], search_days: 14, batches: 1, size_with_outages: false}
regions:
  "=Nord <b>&$x$/{é}": &region
    thermal:
      - {name: "@coal", count: 2, max_mw: 100, min_mw: 30, deep_min_mw: 20, ramp_mw_per_h: 40,
         min_up_h: 3, min_down_h: 3, start_cost: 50000, fuel: {a: 0.01, b: 100, c: 1500},
         outage: {rate: 5%, repair_h: 20}}
    storage: {module_mwh: 40, max_modules: 30, energy_cost_per_mwh: 1e6, ageing: {segments: 2}}
  city:
    <<: *region
    sales: {name: "<plant>", max_mw: 5, price_per_mwh: 50, obligations: {share: 50%, penalty_per_mwh: 200}}
links:
  - {name: "+dc", from: "=Nord <b>&$x$/{é}", to: city, max_mw: 300, ramp_mw_per_h: 60}
finance: {debt_share: 50%, tax_rate: 25%}
existing_capital: [{name: "=plant", region: "=Nord <b>&$x$/{é}", cost: 1e9}]
designs:
  "the <board>'s {offer}": {storage: {city: {energy_mwh: 200}}}
scenarios:
  <i>price: {regions.*.storage.energy_cost_per_mwh: {times: [0.2, 1]}, adequacy.batches: [2, 1]}
  overgrown: {history.regions.city.load.scale: 3, economics.lost_load_cost_per_mwh: null}
