# The export base over 25 years: tiestore init DIR --example export-base-staged
# Every change is assumed. Load grows, and the province's supply with it. Batteries get cheaper, CO2
# gets dearer, and the smaller coal units retire as wind and PV are added.
horizon:
  end: 2052
  stages:
    2027: {}
    2032:
      regions.receiving.load_scale: 1.05
      regions.receiving.market.province.max_mw: 16000
      regions.*.storage.battery.energy_cost_per_mwh: {times: 0.8}
      economics.co2_price_per_t: 130
    2037:
      regions.receiving.load_scale: 1.1
      regions.receiving.market.province.max_mw: 17000
      regions.*.storage.battery.energy_cost_per_mwh: {times: 0.7}
      economics.co2_price_per_t: 170
      regions.base.renewable_scale: 1.15
    2042:
      regions.receiving.load_scale: 1.15
      regions.receiving.market.province.max_mw: 18000
      regions.*.storage.battery.energy_cost_per_mwh: {times: 0.65}
      economics.co2_price_per_t: 210
      regions.base.renewable_scale: 1.3
      regions.base.thermal.coal-660.count: 3
    2047:
      regions.receiving.load_scale: 1.2
      regions.receiving.market.province.max_mw: 19000
      regions.*.storage.battery.energy_cost_per_mwh: {times: 0.6}
      economics.co2_price_per_t: 250
      regions.base.renewable_scale: 1.4
      regions.base.thermal.coal-660.count: 2
