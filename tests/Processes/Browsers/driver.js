// Runs phones as pages of one headless Chromium. Each line of input is a JSON array: a phone's name, an action and
// its argument. Each line of output is a phone's name and what has happened to it.
import { execFileSync } from "node:child_process";
import { appendFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";

const [library, trustedKey] = process.argv.slice(2);
const bundle = buildSync({ entryPoints: [`${import.meta.dirname}/${library}-phone.js`], bundle: true, globalName: "library", write: false }).outputFiles[0].text;
const browser = await chromium.launch({
  executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  args: [
    "--use-fake-device-for-media-stream",
    "--use-fake-ui-for-media-stream",
    "--autoplay-policy=no-user-gesture-required",
    `--ignore-certificate-errors-spki-list=${trustedKey}`,
  ],
});
const pages = new Map();

async function open(name, settings) {
  const page = await browser.newPage();
  pages.set(name, page);
  page.on("console", (message) => console.log(`${name} ${message.text()}`));
  page.on("pageerror", (error) => console.log(`${name} threw ${error.stack}`));

  // A microphone needs a secure origin, as any file is.
  await page.goto(new URL("page.html", import.meta.url).href);
  await page.addScriptTag({ content: bundle });
  await page.exposeFunction("keep", (samples) => appendFileSync(settings.recording, Int16Array.from(samples)));
  await page.evaluate(hum, settings.hertz);
  await page.evaluate((given) => void (window.phone = library.start(given, console.log)), settings);
}

// Makes the microphone give a pure tone, past the noise suppression that would remove one. The real one is still asked
// for, since a page that has it is shown the machine's addresses.
function hum(hertz) {
  const ask = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
  navigator.mediaDevices.getUserMedia = async (constraints) => {
    (await ask(constraints)).getTracks().forEach((track) => track.stop());
    const context = new AudioContext({ latencyHint: "playback" });
    const tone = new OscillatorNode(context, { frequency: hertz });
    const microphone = tone.connect(new GainNode(context, { gain: 0.4 })).connect(context.createMediaStreamDestination());
    tone.start();
    return microphone.stream;
  };
}

// Keeps what the call brings, as 16-bit samples at 8 kHz. Chromium decodes only a stream that an element plays.
async function record() {
  const stream = new MediaStream([phone.connection().getReceivers()[0].track]);
  const context = new AudioContext({ sampleRate: 8000, latencyHint: "playback" });
  const tap = context.createScriptProcessor(4096, 1, 1);
  tap.onaudioprocess = ({ inputBuffer }) => keep(Array.from(inputBuffer.getChannelData(0), (sample) => sample * 32767));
  const source = context.createMediaStreamSource(stream);
  source.connect(tap).connect(context.destination);

  // Held, or they would be collected in mid-call.
  window.recorder = { source, tap, speaker: Object.assign(new Audio(), { srcObject: stream, autoplay: true }) };
}

// Reports once the call has brought sound, beyond whatever it had brought before.
async function listen() {
  const stats = async () => [...(await phone.connection().getStats()).values()];
  const packets = async () => (await stats()).find((entry) => entry.type === "inbound-rtp")?.packetsReceived ?? 0;
  const enough = (await packets()) + 25;
  while ((await packets()) < enough) await new Promise((resolve) => setTimeout(resolve, 100));

  const all = await stats();
  const pair = all.find((entry) => entry.id === all.find((each) => each.type === "transport").selectedCandidatePairId);
  console.log(`hears audio by ${all.find((entry) => entry.id === pair.localCandidateId).candidateType}`);
}

for await (const line of createInterface({ input: process.stdin })) {
  const [name, action, argument] = JSON.parse(line);
  if (action === "open") await open(name, argument);
  else if (action === "listen") await pages.get(name).evaluate(listen);
  else if (action === "record") await pages.get(name).evaluate(record);
  else await pages.get(name).evaluate(([method, given]) => phone[method](given), [action, argument]);
}

await browser.close();
