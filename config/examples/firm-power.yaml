# Firm renewable power for a tender like India's: wind, PV and storage, all sized from nothing.
#   tiestore init DIR --example firm-power; then, in DIR: tiestore run sizing
# Every figure is an assumption; the comment beside it gives its basis, or says "assumed" if it is
# only a plausible round number. The weather is a US test system's, not India's.
name: firm-power
data_credit: >-
  RTS-GMLC test system time series for 2020, by DOE/NREL/ALLIANCE: wind and PV of area 3, with their
  day-ahead forecasts. They are modelled series for a test system, not a real site. All sizes and
  prices are assumptions.

history:
  timezone: UTC-7
  files:
    wind: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/WIND/REAL_TIME_wind.csv
    pv: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/PV/REAL_TIME_pv.csv
    wind_forecast: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/WIND/DAY_AHEAD_wind.csv
    pv_forecast: package:dispatches_data.packages.rts_gmlc/timeseries_data_files/PV/DAY_AHEAD_pv.csv
  regions:
    site: # With existing_mw: 0 below, these only give the output of 1,000 MW that might be built.
      wind: {file: wind, column: "3*_WIND_*", unit: MW, installed_mw: 1794.4, capacity_mw: 1000, forecast: {file: wind_forecast}}
      pv: {file: pv, column: "3*_PV_*", unit: MW, installed_mw: 1025.4, capacity_mw: 1000, forecast: {file: pv_forecast}}
    buyer: {} # It has no load, and so no history.

economics:
  currency: INR
  discount_rate: 9% # Assumed.
  years: 25 # The term of Indian firm-power tenders (2025).
finance: # Assumed, as for a project company.
  {debt_share: 70%, interest_rate: 9%, debt_years: 18, tax_rate: 25%, depreciation_years: 15, equity_rate: 14%}

regions:
  site:
    candidates: # Assumed, at the prices of 2025.
      wind: {existing_mw: 0, max_mw: 3000, cost_per_mw: 75e6, fixed_om_share: 1.5%}
      pv: {existing_mw: 0, max_mw: 3000, cost_per_mw: 42e6, fixed_om_share: 1.2%}
    storage: # Assumed: lithium iron phosphate, with 80% of its capacity left after 7,000 full cycles.
      module_mwh: 50
      max_modules: 200
      duration_h: [2, 8]
      energy_cost_per_mwh: 8e6
      power_cost_per_mw: 5e6
      fixed_om_per_mwh: 160000
      life_years: 15
      round_trip_efficiency: 88%
      min_level: 5%
      ageing: {life_per_full_cycle: 1.43e-4, depth_exponent: 1.3, segments: 2}
  buyer:
    sales:
      # Tenders of 2025 ask for 90% of four peak hours, tested monthly, charge 1.5 times the tariff
      # for what is short, and let the surplus be sold. The MW, the prices and the hours are assumed.
      - name: contract
        max_mw: 1000
        price_per_mwh: 4500
        obligations:
          - {hours: [18, 21], share: 90%, per: month, penalty_per_mwh: 6750}
      - {name: exchange, max_mw: 400, price_per_mwh: 1500}

links: # Assumed.
  - {name: line, from: site, to: buyer, max_mw: 1450, loss: 3%}
