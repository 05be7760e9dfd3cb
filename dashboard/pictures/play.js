// Plays the map that holds frames from the baseline's places to its own.
(async () => {
  const plot = document.querySelector('[class*="st-key-moving_map"] .js-plotly-plot');
  if (!plot) return;
  plot.scrollIntoView({ block: "nearest" });
  const step = (frame, moving, lasting) =>
    window.Plotly.animate(plot, [frame], {
      mode: "immediate",
      transition: { duration: moving, easing: "cubic-in-out" },
      frame: { duration: lasting, redraw: false },
    });
  // A second press interrupts the first, whose promise is then rejected.
  await step("before", 0, 700).then(() => step("after", 1800, 1800)).catch(() => {});
})();
