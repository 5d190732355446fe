# An 8 GW export base like Ningxia-Hunan, with no load of its own, at the prices of 2024 and 2025.
#   tiestore init DIR --example export-base; then, in DIR: tiestore run plan sizing adequacy
# Every figure is an assumption; the comment beside it gives its basis, or says "assumed" if it is
# only a plausible round number. The weather and the load are a US test system's, not China's.
name: export-base
confidence: 0.9
data_credit: >-
  RTS-GMLC test system time series for 2020, by DOE/NREL/ALLIANCE: wind and PV of area 3 at the base,
  with their day-ahead forecasts, and load of area 1 at the receiving end, all scaled. They are
  modelled series for a test system, not a real grid. All sizes and prices are assumptions.

history:
  timezone: UTC-7
  files:
    load: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/Load/REAL_TIME_regional_Load.csv
    wind: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/WIND/REAL_TIME_wind.csv
    pv: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/PV/REAL_TIME_pv.csv
    wind_forecast: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/WIND/DAY_AHEAD_wind.csv
    pv_forecast: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/PV/DAY_AHEAD_pv.csv
  regions:
    base: # Ningxia-Hunan has 4 GW of wind and 9 GW of PV (press, 2025).
      wind: {file: wind, column: "3*_WIND_*", unit: MW, installed_mw: 1794.4, capacity_mw: 4000, forecast: {file: wind_forecast}}
      pv: {file: pv, column: "3*_PV_*", unit: MW, installed_mw: 1025.4, capacity_mw: 9000, forecast: {file: pv_forecast}}
    receiving: # Assumed: the part of a province that the link feeds.
      load: {file: load, column: "1", unit: MW, peak_mw: 24000}

economics:
  currency: CNY
  discount_rate: 5% # Assumed, like every life below.
  years: 15
  co2_price_per_t: 90 # Assumed, near China's allowance price in 2024.
  lost_load_cost_per_mwh: 20000 # Assumed. ERCOT has proposed 25,000 USD.
reliability:
  max_lole_days: 0.1 # The usual standard in North America.
existing_capital: # Assumed. Only the levelised cost reads it; the link is paid by its tariff.
  - {name: wind, region: base, cost: 16e9, life_years: 20, fixed_om_share: 2%} # 4,000 CNY/kW.
  - {name: PV, region: base, cost: 27e9, life_years: 25, fixed_om_share: 1.5%} # 3,000 CNY/kW.
  - {name: coal, region: base, cost: 17.6e9, life_years: 30, fixed_om_share: 3%} # 3,800 CNY/kW.
planning:
  conservatism_h: 4 # Assumed: storage must sustain its reserve for 4 hours.
  curtailment_as_reserve: true

regions:
  base:
    rules:
      max_curtailed_share: 10% # The usual limit in China.
      min_renewable_share: 50% # Ningxia-Hunan promises over half.
    thermal:
      # Ningxia-Hunan has 4.64 GW of coal, and the usual rule is a minimum of 30% at most. Fuel costs
      # about 320 CNY/MWh at the port (2024); 220 is assumed at the mine. Outages are RTS-GMLC's for
      # its 350 MW units. Ramps, times, start costs and emissions are assumed.
      - name: coal-1000
        count: 2
        max_mw: 1000
        min_mw: 300
        ramp_mw_per_h: 600
        min_up_h: 8
        min_down_h: 8
        start_cost: 900000
        fuel: {b: 190, c: 28000}
        co2_t_per_mwh: 0.78
        outage: {rate: 8%, repair_h: 100}
      - name: coal-660
        count: 4
        max_mw: 660
        min_mw: 198
        ramp_mw_per_h: 400
        min_up_h: 8
        min_down_h: 8
        start_cost: 600000
        fuel: {b: 196, c: 20000}
        co2_t_per_mwh: 0.81
        outage: {rate: 8%, repair_h: 100}
    storage:
      # Equipment cost about 385 CNY/kWh + 160 CNY/kW in 2025 bids. Both are scaled here to the
      # turnkey 600 CNY/kWh at 4 hours (BNEF, 2024). O&M is 2.5% of the price a year (REopt).
      - &battery
        name: battery
        module_mwh: 200
        max_modules: 200
        duration_h: [2, 8]
        energy_cost_per_mwh: 545000
        power_cost_per_mw: 225000
        fixed_om_per_mwh: 13600
        fixed_om_per_mw: 5600
        # Assumed: lithium iron phosphate, with 80% of its capacity left after 7,000 full cycles.
        round_trip_efficiency: 88%
        min_level: 5%
        ageing: {life_per_full_cycle: 1.43e-4, depth_exponent: 1.3, segments: 2}
        parts: 20
        outage: {rate: 3%, repair_h: 48}
      # Assumed: a site for four sets of 300 MW for 6 hours, at 6,000 CNY/kW.
      - name: pumped-hydro
        module_mwh: 1800
        max_modules: 4
        duration_h: 6
        energy_cost_per_mwh: 100000
        power_cost_per_mw: 5400000
        life_years: 50
        fixed_om_per_mw: 90000
        round_trip_efficiency: 76%
        min_level: 0
        ageing: null
        parts: 4
        outage: {rate: 2%, repair_h: 30}

  receiving: # Every figure is assumed.
    market:
      - name: province # Cheap at night and at noon, and dear in the evening.
        max_mw: 15000
        cost_per_mwh: [330, 330, 330, 330, 330, 330, 330, 420, 420, 420, 300, 300, 300, 300, 420, 420, 420, 600, 600, 600, 600, 600, 420, 330]
        co2_t_per_mwh: 0.6
      - {name: neighbours, max_mw: 2000, cost_per_mwh: 900, co2_t_per_mwh: 0.6}
    hydro: {max_mw: 2000, annual_energy_mwh: 6e6}
    thermal:
      # Firm capacity, as a rival to storage. There is none yet, and only a sizing may build it.
      - name: gas-turbine
        count: 0
        max_mw: 300
        min_mw: 90
        ramp_mw_per_h: 300
        notice_h: 1
        start_cost: 40000
        fuel: {b: 750, c: 20000}
        co2_t_per_mwh: 0.55
        outage: {rate: 4%, repair_h: 50}
        candidate: {max_units: 20, cost_per_mw: 2200000, life_years: 25, fixed_om_share: 2.5%}
    storage: *battery

links:
  - name: uhvdc
    from: base
    to: receiving
    max_mw: 8000
    loss: 5.8% # 2% + 2.3% per 1,000 km (PyPSA-China), over some 1,630 km.
    min_annual_energy_mwh: 36e6 # 4,500 hours: the usual rule, and Ningxia-Hunan's promise.
    tariff_per_mwh: 65 # Assumed. Chinese link tariffs are by the kWh delivered, set on 4,500 hours (2025).
    # Assumed: the least flow, the ramp, the five steps of a day, and the poles' outages.
    min_mw: 800
    ramp_mw_per_h: 4000
    blocks: [[22, 6], [7, 8], [9, 14], [15, 16], [17, 21]]
    poles: 2
    outage: {rate: 0.5%, repair_h: 12}
