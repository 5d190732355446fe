# Three years of measured Texas weather, wind, solar and load, scaled to the paper's system.
# Set history.files.ercot, then: snakemake --cores 2 --configfile config/examples/ercot.yaml
# docs/reference/results.md describes the file's columns and where they come from.
name: ercot
confidence: 0.9
data_credit: >-
  Wind and solar output from the US EIA, GFS weather forecasts from NOAA, and zonal load from ERCOT,
  2019 to 2021, as collected in UMass-LIDS/DACF (Maji, Sitaraman and Shenoy, e-Energy 2022) and
  QuinnThompson/ECE555_Final_Poject.

history:
  timezone: America/Chicago
  files:
    ercot: data/hourly-2019-2021.csv # Set this path.
  regions:
    sending:
      load: {file: ercot, column: load_west, unit: MW, peak_mw: 2000}
      # Both fleets grew over the three years, solar almost fourfold.
      wind: {file: ercot, column: wind_mw, installed_mw: estimate, capacity_mw: 1500}
      pv: {file: ercot, column: solar_mw, installed_mw: estimate, capacity_mw: 1000}
      covariates:
        irradiance: {file: ercot, column: gfs_dswrf}
        wind_speed: {file: ercot, column: gfs_wind_speed}
        temperature: {file: ercot, column: gfs_temperature}
        dewpoint: {file: ercot, column: gfs_dewpoint}
        precipitation: {file: ercot, column: gfs_precipitation}
    receiving:
      load: {file: ercot, column: load_coast, unit: MW, peak_mw: 2000}
      covariates:
        irradiance: {file: ercot, column: gfs_dswrf}
        wind_speed: {file: ercot, column: gfs_wind_speed}
        temperature: {file: ercot, column: gfs_temperature}
        dewpoint: {file: ercot, column: gfs_dewpoint}
        precipitation: {file: ercot, column: gfs_precipitation}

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
