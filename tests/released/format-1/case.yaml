format_version: 1
days: case-days.csv
economics:
  currency: CNY
  discount_rate: 0.0
  years: 1
  curtailment_cost_per_mwh: 0.0
planning:
  sharing: deliverable
  conservatism_h: 24
  segments: 10
solver:
  name: highs
  gap: 1.0e-06
  time_limit_s: 300.0
  threads: 1
  formulation: fast
  options: {}
regions:
  a:
    thermal:
    - name: gas
      count: 1
      max_mw: 100.0
      min_mw: 20.0
      deep_min_mw: null
      oil_min_mw: null
      ramp_mw_per_h: 1000.0
      ramps: {}
      start_ramp_mw: null
      min_up_h: 1
      min_down_h: 1
      start_cost: 0.0
      fuel:
        a: 0.0
        b: 10.0
        c: 0.0
      fatigue: null
      oil: null
      bus: null
    storage:
      module_mwh: 10.0
      min_modules: 0
      max_modules: 30
      duration_h: 1.0
      min_level: 0.0
      round_trip_efficiency: 1.0
      energy_cost_per_mwh: 100.0
      power_cost_per_mw: 0.0
      salvage_per_mwh: 0.0
      ageing: null
    network: null
links: []
