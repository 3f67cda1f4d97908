import { bulgeAt } from "../src/earth.js";
import type { Profile, SightRequest } from "../src/types.js";
import { element, lengthText } from "./page.js";

export type Masts = Pick<SightRequest, "fromMast" | "toMast">;

const canvas = element<HTMLCanvasElement>("plot");
const darkMode = matchMedia("(prefers-color-scheme: dark)");

/** The ground within its band of error, and the ray between two masts. The plot is flat, so the ray sags. */
function draw({ distances, heights, errors }: Profile, masts?: Masts): void {
  const length = distances[distances.length - 1];
  const ray = masts ? distances.map((distance) => (heights[0] + masts.fromMast) * (1 - distance / length) +
    (heights[heights.length - 1] + masts.toMast) * distance / length - bulgeAt(distance, length)) : [];
  const known = [...heights, ...ray].filter((height) => !isNaN(height));
  const pen = canvas.getContext("2d");
  canvas.hidden = known.length === 0;
  if (!pen || canvas.hidden) return;
  const [width, height, left] = [canvas.clientWidth, canvas.clientHeight, 60];
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  const low = Math.floor(known.reduce((a, b) => Math.min(a, b)));
  const high = Math.ceil(known.reduce((a, b) => Math.max(a, b), low + 1));
  const xOf = (i: number) => left + (width - left) * distances[i] / length;
  const yOf = (metres: number) => 8 + (height - 28) * (high - metres) / (high - low);

  pen.fillStyle = "#e8710a66";
  pen.strokeStyle = "#e8710a";
  pen.lineWidth = 1.5;
  heights.forEach((metres, i) => {
    if (Number.isFinite(errors[i])) pen.rect(xOf(i), yOf(metres + errors[i]), 1, yOf(metres - errors[i]) - yOf(metres + errors[i]));
  });
  pen.fill();
  pen.beginPath();
  heights.forEach((metres, i) => isNaN(heights[i - 1]) ? pen.moveTo(xOf(i), yOf(metres)) : pen.lineTo(xOf(i), yOf(metres)));
  pen.stroke();
  pen.strokeStyle = getComputedStyle(canvas).color;
  pen.beginPath();
  ray.forEach((metres, i) => pen.lineTo(xOf(i), yOf(metres)));
  pen.stroke();

  pen.font = "12px system-ui, sans-serif";
  pen.fillStyle = getComputedStyle(canvas).color;
  for (const metres of [low, high]) pen.fillText(`${metres} m`, 0, yOf(metres) + 4);
  pen.fillText("0", left, height - 3);
  pen.textAlign = "right";
  pen.fillText(lengthText(length), width, height - 3);
}

export function plotProfile(profile: Profile, masts?: Masts): void {
  draw(profile, masts);
  canvas.scrollIntoView({ block: "nearest" });
  window.onresize = darkMode.onchange = () => { if (!canvas.hidden) draw(profile, masts); };
}
