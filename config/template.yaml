# A Tiestore study. Edit it, then run in this folder: tiestore run plan sizing
# Paths start from this file. Every key is listed in docs/reference/config.md.
confidence: 90% # Reserves cover this share of forecast errors.
reliability: {target: 95%} # Share of real days to get through with no lost load.

history: # See how a file is read with: tiestore inspect FILE
  timezone: UTC # Days are cut in this zone, such as Europe/Berlin or UTC+8.
  regions:
    sending: # Leave out any series that a region lacks.
      load: {file: exports/sending.csv, column: load} # Add peak_mw to scale it.
      wind: {file: exports/sending.csv, column: wind} # Add capacity_mw to scale it.
      pv: {file: exports/sending.csv, column: pv} # Add forecast: COLUMN if the file has one.
      covariates: # Whatever is known the day before.
        # wind_speed: {file: exports/weather.csv, column: wind_speed}
    receiving:
      load: {file: exports/receiving.csv, column: load}

economics: {currency: CNY, discount_rate: 5%, years: 15, lost_load_cost_per_mwh: 20000}

regions: # The figures below are examples.
  sending:
    thermal: # fuel is a*P^2 + b*P + c an hour.
      - {name: coal, count: 4, max_mw: 300, min_mw: 125, ramp_mw_per_h: 75, min_up_h: 4,
         min_down_h: 4, start_cost: 200000, fuel: {a: 0.003, b: 102, c: 6300}}
    storage: {module_mwh: 100, max_modules: 100, duration_h: 2, energy_cost_per_mwh: 3000000}
  receiving:
    thermal:
      - {name: coal, count: 4, max_mw: 300, min_mw: 125, ramp_mw_per_h: 75, min_up_h: 4,
         min_down_h: 4, start_cost: 200000, fuel: {a: 0.003, b: 102, c: 6300}}
    storage: {module_mwh: 100, max_modules: 100, duration_h: 2, energy_cost_per_mwh: 3000000}

links:
  - {name: hvdc, from: sending, to: receiving, max_mw: 2000, ramp_mw_per_h: 500}

scenarios: # What-ifs, for: tiestore run scenarios
  # battery-price: {regions.*.storage.energy_cost_per_mwh: {times: [0.5, 1.5]}}
  # larger-link: {links.hvdc.max_mw: 2500}
