// Draws what year_chart.py packs: for each year and region, series of 16-bit steps, one an hour.
(() => {
  const HOUR_MS = 3600e3, DAY_H = 24, WEEK_H = 168, MISSING = -32768;
  // Over a longer span, single hours are narrower than a pixel, so daily means are drawn.
  const MOST_HOURS = 62 * DAY_H;
  const AREAS = {
    thermal: ["thermal", "#999999"],
    supply: ["other supply", "#CC79A7"],
    sold: ["sold", "#999933"],
    renewable: ["wind and PV", "#009E73"],
    link: ["link", "#56B4E9"],
    storage: ["storage", "#0072B2"],
    lost: ["lost load", "#D55E00"],
    unbalanced: ["unsent, spilled", "#5E3C99"],
    curtailed: ["curtailed", "#BFE7DC"],
  };
  const element = (name) => document.getElementById(`year-${name}`);
  const data = JSON.parse(element("data").textContent), chart = element("chart");
  // Under a finger, a drag must scroll the page, so the buttons do the zooming.
  const isTouched = matchMedia("(pointer: coarse)").matches;
  let series, year, stepH;

  function unpack({ step, steps }) {
    const bytes = new DataView(Uint8Array.from(atob(steps), (each) => each.charCodeAt(0)).buffer);
    return Array.from({ length: bytes.byteLength / 2 }, (_, hour) => {
      const count = bytes.getInt16(2 * hour, true);
      return count === MISSING ? null : count * step;
    });
  }

  // The hours are those of the study's clock, whatever the reader's zone.
  const stamp = (hour) => new Date(year.start_ms + hour * HOUR_MS).toISOString().slice(0, 16);
  const wholeYear = () => [stamp(0), stamp(series.load.length - 1)];
  const stepFor = (range) => {
    const [first, last] = range.map((each) => Date.parse(each.slice(0, 10)));
    return last - first > MOST_HOURS * HOUR_MS ? DAY_H : 1;
  };

  function means(values) {
    return Array.from({ length: Math.ceil(values.length / stepH) }, (_, step) => {
      const known = values.slice(step * stepH, (step + 1) * stepH).filter((each) => each !== null);
      return known.length ? known.reduce((sum, each) => sum + each) / known.length : null;
    });
  }

  function hover(values, unit) {
    const largest = values.reduce((most, each) => Math.max(most, Math.abs(each)), 1e-9);
    const digits = { maximumFractionDigits: Math.max(0, 2 - Math.floor(Math.log10(largest))) };
    const format = new Intl.NumberFormat("en-US", { ...digits, signDisplay: "negative" });
    const text = values.map((each) => (each === null ? "no data" : `${format.format(each)} ${unit}`));
    return { text, hovertemplate: "%{text}" };
  }

  function traces() {
    const timed = { x0: stamp(0), dx: stepH * HOUR_MS, mode: "lines" }, found = [];
    for (const [key, [name, colour]] of Object.entries(AREAS)) {
      const values = series[key] ?? [];
      // Supply piles up from zero, and what takes from it piles down.
      const signs = [1, -1].filter((sign) => values.some((each) => sign * each > 0));
      for (const sign of signs) {
        const isFirst = sign === signs[0];
        found.push({
          ...timed, name, legendgroup: key, showlegend: isFirst, stackgroup: `side ${sign}`,
          y: means(values.map((each) => (sign * each < 0 ? 0 : each))).map((each) => each ?? 0),
          fillcolor: colour, line: { width: 0, color: colour },
          ...(isFirst ? hover(means(values), "MW") : { hoverinfo: "skip" }),
        });
      }
    }
    const line = (key, name, unit, color, more) => {
      const y = means(series[key]);
      return { ...timed, name, y, ...hover(y, unit), line: { width: 1.2, color }, ...more };
    };
    found.push(line("load", "load", "MW", "#000000"));
    if (series.lost && stepH > 1) {
      // An hour's loss would vanish in its day's mean.
      const load = means(series.load), y = means(series.lost).map((each, day) => (each ? load[day] : null));
      const marker = { color: AREAS.lost[1], size: 5 };
      found.push({ ...timed, y, mode: "markers", marker, legendgroup: "lost", showlegend: false, hoverinfo: "skip" });
    }
    if (series.stored) {
      found.push(line("stored", "stored", "MWh", AREAS.storage[1], { yaxis: "y2", showlegend: false }));
    }
    return found;
  }

  function draw(range) {
    stepH = stepFor(range);
    const axis = (text, domain) => ({ title: { text, standoff: 6 }, domain, fixedrange: true, automargin: true, tickformat: ",~r" });
    const layout = {
      margin: { l: 50, r: 8, t: 8, b: 40 },
      font: { family: "system-ui, sans-serif", size: 12 },
      legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
      hovermode: "x unified", hoversubplots: "axis", dragmode: isTouched ? false : "zoom",
      ...worstDayMark(),
      xaxis: {
        type: "date", range, anchor: series.stored ? "y2" : "y",
        hoverformat: stepH > 1 ? "%a %e %b %Y, mean" : "%a %e %b %Y, %H:00",
      },
      yaxis: axis(stepH > 1 ? "Daily mean power (MW)" : "Power (MW)", [series.stored ? 0.28 : 0, 1]),
      yaxis2: { ...axis("Stored (MWh)", [0, 0.23]), rangemode: "tozero" },
    };
    // Or the figures of what was shown before would stay, where no pointer moves away.
    if (chart.layout) Plotly.Fx.unhover(chart);
    Plotly.react(chart, traces(), layout, { displayModeBar: false, responsive: true, doubleClick: "autosize" });
    element("shown").textContent = `${element("region").value}, ${year.name}`;
  }

  function makeScalable() {
    const pictures = chart.querySelectorAll(".main-svg");
    const [width, height] = ["width", "height"].map((key) => pictures[0].getAttribute(key));
    pictures.forEach((each) => each.setAttribute("viewBox", `0 0 ${width} ${height}`));
    chart.style.setProperty("--shape", `${width} / ${height}`);
  }

  function choose() {
    year = data.years[element("year").selectedIndex];
    const view = year.views[element("region").selectedIndex];
    series = Object.fromEntries(Object.entries(view).map(([key, each]) => [key, unpack(each)]));
  }

  // Lost load; where there is none, the load and sales that wind and PV do not cover.
  const needs = () => series.lost ?? series.load.map((load, hour) =>
    load === null ? null : load - (series.sold?.[hour] ?? 0) - (series.renewable?.[hour] ?? 0));

  function worstDayMark() {
    const daily = [];
    needs().forEach((each, hour) => {
      const day = Math.floor(hour / DAY_H);
      daily[day] = each === null ? daily[day] ?? -Infinity : (daily[day] > -Infinity ? daily[day] : 0) + each;
    });
    const first = DAY_H * daily.indexOf(Math.max(...daily));
    const [x0, x1] = [stamp(first), stamp(first + DAY_H)], colour = "#882255";
    const text = `${series.lost ? "worst day" : "most net load"}: ${x0.slice(0, 10)}`;
    return {
      shapes: [{ type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, line: { color: colour, width: 1, dash: "dot" } }],
      annotations: [{
        ...(first > series.load.length / 2 ? { x: x0, xanchor: "right" } : { x: x1, xanchor: "left" }),
        yref: "paper", y: 1, yanchor: "top",
        text, showarrow: false, font: { color: colour }, bgcolor: "#FFFFFFCC",
      }],
    };
  }

  function weekBeside(way) {
    const [first, last] = chart.layout.xaxis.range.map((each) => (Date.parse(each.slice(0, 10)) - year.start_ms) / HOUR_MS);
    const latest = Math.max(0, series.load.length - 1 - WEEK_H);
    const from = last - first > 2 * WEEK_H ? (way > 0 ? first : last - WEEK_H) : first + way * WEEK_H;
    const start = Math.min(Math.max(from, 0), latest);
    return [stamp(start), stamp(start + WEEK_H)];
  }

  function worstWeek() {
    const need = needs();
    let sum = 0, most = -Infinity, last = 0;
    need.forEach((each, hour) => {
      sum += each - (need[hour - WEEK_H] ?? 0);
      if (hour >= Math.min(WEEK_H, need.length) - 1 && sum > most + 1e-9) [most, last] = [sum, hour];
    });
    // Half a day more on each side, so that no loss is at the edge.
    return [stamp(Math.max(0, last - WEEK_H - 12)), stamp(Math.min(last + 12, need.length - 1))];
  }

  element("region").onchange = () => { choose(); draw(chart.layout.xaxis.range); };
  element("year").onchange = () => { choose(); draw(wholeYear()); };
  element("all").onclick = () => draw(wholeYear());
  element("worst").onclick = () => draw(worstWeek());
  element("earlier").onclick = () => draw(weekBeside(-1));
  element("later").onclick = () => draw(weekBeside(1));
  choose();
  draw(wholeYear());
  // After Back, a browser may put the boxes as they were, and tell no one.
  addEventListener("pageshow", () => setTimeout(() => {
    if (element("shown").textContent !== `${element("region").value}, ${element("year").value}`) element("year").onchange();
  }));
  makeScalable();
  chart.on("plotly_afterplot", makeScalable);
  chart.on("plotly_relayout", () => {
    const { range } = chart.layout.xaxis;
    if (stepFor(range) !== stepH) draw(range);
  });
})();
