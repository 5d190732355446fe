format_version: 1
hours: history-hours.csv
economics:
  currency: CNY
  discount_rate: 0.0
  years: 1
  curtailment_cost_per_mwh: 0.0
  co2_price_per_t: 0.0
  lost_load_cost_per_mwh: 2000.0
planning:
  sharing: deliverable
  conservatism_h: 24
  segments: 10
  curtailment_as_reserve: false
solver:
  name: highs
  gap: 0.001
  time_limit_s: 300.0
  threads: 1
  formulation: fast
  options: {}
regions:
  base:
    thermal: []
    storage:
      name: battery
      module_mwh: 10.0
      min_modules: 0
      max_modules: 30
      duration_h: 1.0
      min_level: 0.0
      round_trip_efficiency: 1.0
      energy_cost_per_mwh: 3000.0
      power_cost_per_mw: 0.0
      salvage_per_mwh: 0.0
      ageing:
        form: cycle_depth
        segments: 2
        year: null
        calendar_stored: 0.00268
        calendar_installed: 0.00198
        life_per_full_cycle: 0.000524
        depth_exponent: 2.03
        fade_per_life: 0.2
      existing_mwh: 0.0
      existing_mw: null
      life_years: null
      fixed_om_per_mw: 0.0
      fixed_om_per_mwh: 0.0
      variable_om_per_mwh: 0.0
      bus: null
      parts: 1
      outage: null
    fixed: []
    hydro: []
    market: []
    rules:
      max_curtailed_share: null
      min_renewable_share: null
    candidates:
      wind:
        cost_per_mw: 30000.0
        life_years: null
        fixed_om_share: 0.0
        max_mw: 30.0
        installed_mw: 100.0
      pv: null
    network: null
  city:
    thermal:
    - name: coal
      count: 2
      max_mw: 45.0
      min_mw: 10.0
      deep_min_mw: null
      oil_min_mw: null
      ramp_mw_per_h: 30.0
      ramps: {}
      start_ramp_mw: null
      min_up_h: 1
      min_down_h: 1
      start_cost: 200.0
      fuel:
        a: 0.0
        b: 20.0
        c: 0.0
      fatigue: null
      oil: null
      bus: null
      must_run: false
      co2_t_per_mwh: 0.0
      notice_h: null
      outage:
        rate: 0.03
        repair_h: 10.0
      candidate: null
    - name: gas
      count: 0
      max_mw: 15.0
      min_mw: 0.0
      deep_min_mw: null
      oil_min_mw: null
      ramp_mw_per_h: 15.0
      ramps: {}
      start_ramp_mw: null
      min_up_h: 1
      min_down_h: 1
      start_cost: 0.0
      fuel:
        a: 0.0
        b: 90.0
        c: 0.0
      fatigue: null
      oil: null
      bus: null
      must_run: false
      co2_t_per_mwh: 0.0
      notice_h: null
      outage: null
      candidate:
        cost_per_mw: 20000.0
        life_years: null
        fixed_om_share: 0.0
        max_units: 3
    storage:
    - name: lithium
      module_mwh: 10.0
      min_modules: 0
      max_modules: 30
      duration_h:
      - 1.0
      - 4.0
      min_level: 0.0
      round_trip_efficiency: 1.0
      energy_cost_per_mwh: 4000.0
      power_cost_per_mw: 2000.0
      salvage_per_mwh: 0.0
      ageing: null
      existing_mwh: 0.0
      existing_mw: null
      life_years: null
      fixed_om_per_mw: 0.0
      fixed_om_per_mwh: 0.0
      variable_om_per_mwh: 0.0
      bus: null
      parts: 1
      outage: null
    - name: pumped
      module_mwh: 10.0
      min_modules: 0
      max_modules: 0
      duration_h: 1.0
      min_level: 0.0
      round_trip_efficiency: 1.0
      energy_cost_per_mwh: 100.0
      power_cost_per_mw: 0.0
      salvage_per_mwh: 0.0
      ageing: null
      existing_mwh: 40.0
      existing_mw: 10.0
      life_years: null
      fixed_om_per_mw: 0.0
      fixed_om_per_mwh: 0.0
      variable_om_per_mwh: 0.0
      bus: null
      parts: 1
      outage: null
    fixed: []
    hydro:
    - name: hydro
      cost_per_mwh: 0.0
      co2_t_per_mwh: 0.0
      renewable: true
      bus: null
      max_mw: 10.0
      min_mw: 0.0
      annual_energy_mwh: 30000.0
      reserve: true
    market: []
    rules:
      max_curtailed_share: null
      min_renewable_share: null
    candidates:
      wind: null
      pv: null
    network: null
links:
- name: dc
  from: base
  to: city
  min_mw: 0.0
  max_mw: 40.0
  ramp_mw_per_h: null
  annual_energy_mwh: null
  min_annual_energy_mwh: null
  loss: 0.03
  blocks: []
  poles: 1
  outage: null
  candidate:
    cost_per_mw: 10000.0
    life_years: null
    fixed_om_share: 0.0
    max_mw: 20.0
reliability:
  max_lost_share: null
  max_lole_days: null
  size_with_outages: true
