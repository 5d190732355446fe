# The default study: a year of public test-system data, scaled to the paper's two-area system.
# Every key is listed in docs/reference/config.md.
confidence: 0.9
data_credit: >-
  RTS-GMLC test system time series for 2020, by DOE/NREL/ALLIANCE: real-time wind, PV and load of
  area 3 at the sending end and load of area 1 at the receiving end, scaled, with the day-ahead wind
  and PV forecasts as covariates. They are modelled series for a test system, not a real grid.

history:
  timezone: UTC-7 # The series keep standard time all year.
  files:
    load: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/Load/REAL_TIME_regional_Load.csv
    wind: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/WIND/REAL_TIME_wind.csv
    pv: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/PV/REAL_TIME_pv.csv
    wind_forecast: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/WIND/DAY_AHEAD_wind.csv
    pv_forecast: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/PV/DAY_AHEAD_pv.csv
  regions:
    sending: # Area 3. installed_mw sums its plants' ratings in SourceData/gen.csv.
      load: {file: load, column: "3", unit: MW, peak_mw: 2000}
      wind: {file: wind, column: "3*_WIND_*", unit: MW, installed_mw: 1794.4, capacity_mw: 1500}
      pv: {file: pv, column: "3*_PV_*", unit: MW, installed_mw: 1025.4, capacity_mw: 1000}
      covariates:
        wind_forecast: {file: wind_forecast, column: "3*_WIND_*"}
        pv_forecast: {file: pv_forecast, column: "3*_PV_*"}
    receiving: # Area 1.
      load: {file: load, column: "1", unit: MW, peak_mw: 2000}

economics:
  currency: CNY
  discount_rate: 0.05
  years: 15
  curtailment_cost_per_mwh: 0
  lost_load_cost_per_mwh: 20000 # An assumption. It decides how much storage `sizing` builds.
planning: {sharing: deliverable, conservatism_h: 24, segments: 10}
solver: {name: highs, gap: 0.001}
reliability:
  target: 0.95
  size_with_outages: false # Quick, and comparable with the paper. `adequacy` still samples them.

regions:
  sending: &region
    thermal:
      - name: coal
        count: 4
        # From the paper.
        max_mw: 300
        min_mw: 125
        oil_min_mw: 50
        ramp_mw_per_h: 75
        fuel: {a: 0.00303, b: 102.19, c: 6311.8}
        # Assumed.
        deep_min_mw: 90
        start_ramp_mw: 125
        min_up_h: 4
        min_down_h: 4
        start_cost: 200000
        fatigue: {impact: 1.2, unit_cost: 1039200000, cycles_polynomial: [0.005778, -2.682, 484.8, -8411]}
        oil: {price_per_t: 6130, t_per_h: 2.5}
        outage: {rate: 0.08, repair_h: 100} # Assumed, as for a 350 MW coal unit in RTS-GMLC.
    storage: # It ages unless you add `ageing: null`.
      module_mwh: 100
      max_modules: 100
      duration_h: 2
      min_level: 0.1
      round_trip_efficiency: 0.9
      energy_cost_per_mwh: 3000000
      salvage_per_mwh: 300000
  receiving: *region

links:
  - name: hvdc
    from: sending
    to: receiving
    min_mw: 0
    max_mw: 2000
    ramp_mw_per_h: 500
    # Assumed from RTS-GMLC's dc_branch.csv, whose link lacks 5.5% of its capacity on average and
    # stays at half capacity for 12 hours at a time.
    poles: 2
    outage: {rate: 0.055, repair_h: 12}
