// SPDX-License-Identifier: LGPL-2.1-or-later

"use strict";

for (const figure of document.querySelectorAll("figure")) {
    figure.onclick = () => figure.classList.toggle("large");
    figure.onkeydown = (event) => event.key === "Enter" && figure.click();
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
