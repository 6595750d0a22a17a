// SPDX-License-Identifier: LGPL-2.1-or-later

"use strict";

for (const figure of document.querySelectorAll("figure")) {
    figure.onclick = () => figure.classList.toggle("large");
    figure.onkeydown = (event) => event.key === "Enter" && figure.click();
}

// The stretches that were measured stand end to end along x, each as [x, time in the file].
function startChart(element, { rows, stretches, moments, colours }) {
    const buttons = [...document.querySelectorAll("#legend button")];

    function clock(x, decimals) {
        const [left, start] = stretches.findLast(([left]) => left <= x + 1e-3) ?? stretches[0];
        const time = Number((start + x - left).toFixed(decimals));
        const seconds = (time % 60).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, "0");
        return `${Math.floor(time / 60)}:${seconds}`;
    }

    function showValues(event, x, points, row) {
        document.getElementById("time").value = points ? `at ${clock(x, 2)}` : "";
        buttons.forEach((button, i) => {
            const score = points ? rows[row][i + 1] : null;
            button.querySelector("output").value = Number.isFinite(score) ? score.toFixed(2) : "";
        });
    }

    // A sample has a tick at the start of each stretch, for as long as several are in view.
    function ticks(low, high, pixels, options, graph) {
        const starts = stretches.map(([left]) => left).filter((x) => x >= low - 1e-3 && x < high);
        if (starts.length > 2 && pixels / starts.length > 45)
            return starts.map((x) => ({ v: Math.max(x, low), label: clock(x, 0) }));
        return Dygraph.numericTicks(low, high, pixels, options, graph)
            .map(({ v }) => ({ v, label: clock(v, high - low > 20 ? 0 : 2) }));
    }

    function underlay(context, area, graph) {
        context.fillStyle = "#8882";
        stretches.forEach(([left], i) => {
            const x = graph.toDomXCoord(left);
            const end = i + 1 < stretches.length ? graph.toDomXCoord(stretches[i + 1][0]) : area.x + area.w;
            if (i % 2)
                context.fillRect(x, area.y, end - x, area.h);
        });
        context.fillStyle = "#888";
        for (const moment of moments)
            for (let y = 0; y < area.h; y += 7)
                context.fillRect(Math.round(graph.toDomXCoord(moment)), area.y + y, 1, 3);
    }

    // JSON has no NaN, which is what breaks a line; null only says that a version has no frame there.
    const points = rows.map((row) => row.map((value) => value === "gap" ? NaN : value));
    const graph = new Dygraph(element, points, {
        labels: ["time", ...colours.map((_, i) => `v${i}`)],
        colors: colours,
        legend: "never",
        strokeWidth: 1.6,
        includeZero: true,
        connectSeparatedPoints: true,
        gridLineColor: "#8886",
        axisLineColor: "#888",
        xRangePad: 8,
        axes: { x: { ticker: ticks, pixelsPerLabel: 90, drawGrid: false }, y: { axisLabelWidth: 34 } },
        highlightCallback: showValues,
        unhighlightCallback: showValues,
        underlayCallback: underlay,
    });
    buttons.forEach((button, i) => button.onclick = () => {
        graph.setVisibility(i, !graph.visibility()[i]);
        button.setAttribute("aria-pressed", graph.visibility()[i]);
    });
    return graph;
}

function startSlider(view, stage, split, left, right, zoom) {
    const pictures = [...stage.querySelectorAll("img")];

    // The line keeps its place in the window, so that it stays in sight while a zoomed picture
    // scrolls under it.
    function placeLine() {
        const x = view.scrollLeft + Math.min(view.clientWidth, stage.clientWidth) * split.value / 100;
        stage.style.setProperty("--split", `${x}px`);
    }

    function update() {
        const width = zoom.value * pictures[0].naturalWidth;
        const oldWidth = stage.clientWidth;
        const middleX = view.scrollLeft + view.clientWidth / 2;
        const middleY = view.scrollTop + view.clientHeight / 2;

        pictures.forEach((picture, i) => {
            picture.classList.toggle("left", i === left.selectedIndex);
            picture.classList.toggle("right", i === right.selectedIndex);
        });
        stage.style.width = width ? `${width}px` : "";
        // A browser's smooth enlargement would hide the steps.
        stage.classList.toggle("sharp", stage.clientWidth >= pictures[0].naturalWidth);

        const growth = stage.clientWidth / oldWidth;
        view.scrollTo(middleX * growth - view.clientWidth / 2, middleY * growth - view.clientHeight / 2);
        placeLine();
    }

    stage.onpointerdown = stage.onpointermove = (event) => {
        if (event.buttons !== 1)
            return;
        const x = event.clientX - view.getBoundingClientRect().left;
        split.value = 100 * x / Math.min(view.clientWidth, stage.clientWidth);
        placeLine();
    };
    split.oninput = view.onscroll = placeLine;
    left.onchange = right.onchange = zoom.onchange = window.onresize = window.onload = update;
    update();
}

const parts = ["window", "stage", "split", "left", "right", "zoom"].map((id) => document.getElementById(id));
if (parts[0])
    startSlider(...parts);

const series = document.getElementById("series");
const chart = series && startChart(document.getElementById("chart"), JSON.parse(series.textContent));
