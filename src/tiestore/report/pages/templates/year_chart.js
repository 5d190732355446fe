// Draws what year_chart.py packs: for each year and region, series of 16-bit steps, one an hour.
(() => {
  const HOUR_MS = 3600e3, WEEK_H = 168, MISSING = -32768;
  const AREAS = {
    thermal: ["thermal", "#999999"],
    supply: ["other supply", "#CC79A7"],
    renewable: ["wind and PV used", "#009E73"],
    link: ["link (in +, out −)", "#56B4E9"],
    storage: ["storage (out +, in −)", "#E69F00"],
    lost: ["lost load", "#D50000"],
    unbalanced: ["not sent +, spilled −", "#5E3C99"],
    curtailed: ["curtailed", "#BFE7DC"],
  };
  const element = (name) => document.getElementById(`year-${name}`);
  const data = JSON.parse(element("data").textContent), chart = element("chart");
  let series, year;

  function unpack({ step, steps }) {
    const bytes = new DataView(Uint8Array.from(atob(steps), (each) => each.charCodeAt(0)).buffer);
    return Array.from({ length: bytes.byteLength / 2 }, (_, hour) => {
      const count = bytes.getInt16(2 * hour, true);
      return count === MISSING ? null : count * step;
    });
  }

  // The hours are those of the study's clock, whatever the reader's zone.
  const stamp = (hour) => new Date(year.start_ms + hour * HOUR_MS).toISOString().slice(0, 16);

  function hoverFormat(values, unit) {
    const largest = values.reduce((most, each) => Math.max(most, Math.abs(each)), 1e-9);
    return `%{customdata:,.${Math.max(0, 2 - Math.floor(Math.log10(largest)))}f} ${unit}`;
  }

  function traces() {
    const hourly = { x0: stamp(0), dx: HOUR_MS, mode: "lines" }, found = [];
    for (const [key, [name, colour]] of Object.entries(AREAS)) {
      const values = series[key];
      if (!values) continue;
      // Supply piles up from zero, and what takes from it piles down.
      const signs = [1, -1].filter((sign) => values.some((each) => sign * each > 0));
      for (const sign of signs) {
        const isFirst = sign === signs[0];
        found.push({
          ...hourly, name, legendgroup: key, showlegend: isFirst, stackgroup: `side ${sign}`,
          y: values.map((each) => (sign * each > 0 ? each : 0)),
          fillcolor: colour, line: { width: 0, color: colour },
          ...(isFirst
            ? { customdata: values.map((each) => each ?? "no data"), hovertemplate: hoverFormat(values, "MW") }
            : { hoverinfo: "skip" }),
        });
      }
    }
    const line = (key, name, unit, more) => ({
      ...hourly, name, y: series[key], customdata: series[key],
      hovertemplate: hoverFormat(series[key], unit), ...more,
    });
    found.push(line("load", "load", "MW", { line: { width: 0.7, color: "#000000" } }));
    if (series.stored) {
      found.push(line("stored", "stored energy", "MWh", { yaxis: "y2", line: { width: 1, color: "#0072B2" } }));
    }
    return found;
  }

  function draw(keepsZoom) {
    year = data.years[element("year").selectedIndex];
    const view = year.views[element("region").selectedIndex];
    series = Object.fromEntries(Object.entries(view).map(([key, each]) => [key, unpack(each)]));
    const power = { title: { text: "Power (MW)" }, fixedrange: true, automargin: true, tickformat: ",~r" };
    const layout = {
      margin: { l: 50, r: 8, t: 8, b: 40 },
      font: { family: "system-ui, sans-serif", size: 12 },
      legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
      hovermode: "x unified", hoversubplots: "axis",
      xaxis: {
        type: "date", hoverformat: "%a %e %b %Y, %H:00", anchor: series.stored ? "y2" : "y",
        range: keepsZoom ? chart.layout.xaxis.range : [stamp(0), stamp(series.load.length - 1)],
      },
      yaxis: { ...power, domain: [series.stored ? 0.28 : 0, 1] },
      yaxis2: { ...power, title: { text: "Stored (MWh)" }, domain: [0, 0.23], rangemode: "tozero" },
    };
    Plotly.react(chart, traces(), layout, { displayModeBar: false, responsive: true, doubleClick: "autosize" });
  }

  const show = (first, last) => Plotly.relayout(chart, { "xaxis.range": [stamp(first), stamp(last)] });

  function showWorstWeek() {
    const need = series.lost ?? series.load.map((load, hour) => load - (series.renewable?.[hour] ?? 0));
    let sum = 0, most = -Infinity, last = 0;
    need.forEach((each, hour) => {
      sum += each - (need[hour - WEEK_H] ?? 0);
      if (hour >= Math.min(WEEK_H, need.length) - 1 && sum > most + 1e-9) [most, last] = [sum, hour];
    });
    // Half a day more, so that the last loss is not at the edge.
    show(Math.max(0, last - WEEK_H), Math.min(last + 12, need.length - 1));
  }

  element("region").onchange = () => draw(true);
  element("year").onchange = () => draw(false);
  element("all").onclick = () => show(0, series.load.length - 1);
  element("worst").onclick = showWorstWeek;
  draw(false);
})();
