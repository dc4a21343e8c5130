document.getElementById("show-code").addEventListener("change", (event) => {
  for (const code of document.querySelectorAll("details.code")) code.open = event.target.checked;
});

async function draw(chart) {
  const spec = JSON.parse(chart.firstElementChild.textContent);
  const actions = { export: true, source: false, compiled: false, editor: false };
  try {
    await vegaEmbed(chart, spec, { renderer: "svg", actions });
  } catch (error) {
    chart.className = "notice bad";
    chart.textContent = `This chart could not be drawn: ${error.message}`;
  }
}

(async () => {
  for (const chart of document.querySelectorAll(".chart")) await draw(chart);
  document.body.classList.add("drawn");
})();
