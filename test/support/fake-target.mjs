// Stands between jobcheck and an agent, and spoils the line as its first argument says.
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

const [mode, path] = process.argv.slice(2);
const agent = spawn(path, { stdio: ["pipe", "pipe", "inherit"] });
agent.on("exit", () => process.exit(0));
process.on("SIGTERM", () => {});

if (mode === "console") {
  process.stdout.write("\x1b[2JBooting...\r\n[    0.1] jc< not really\r\n");
  process.stdin.pipe(process.stdout);
}
if (mode === "narrow") process.stdin.on("data", (chunk) => agent.stdin.write(chunk.subarray(0, 255)));
else process.stdin.pipe(agent.stdin);
process.stdin.on("end", () => agent.stdin.end());

/** Now and then a kernel message lands inside a line, or a digit is changed on the wire. */
function onConsole(line, count) {
  if (count % 97 === 0) return `${line.slice(0, 9)}[ 1.5] usb 1-1\r\n${line.slice(9)}\r\n`;
  return `${count % 89 === 0 ? line.replace(/\d(?=\D+\*)/, (digit) => (+digit + 1) % 10) : line}\r\n`;
}

let count = 0;
let last = "";
for await (const line of createInterface({ input: agent.stdout })) {
  if (mode === "narrow" || mode === "wrapping") {
    process.stdout.write(mode === "narrow" ? `${line.slice(0, 80)}\n` : `${line.replace(/.{30}/g, "$&\r\n")}\n`);
    continue;
  }
  // In the other modes, it goes down in any setsid that succeeds.
  if (mode !== "console" && last.includes(" setsid *") && !last.includes("spawn") && /done \d+ \d/.test(line)) break;
  process.stdout.write(mode === "console" ? onConsole(line, ++count) : `${line}\n`);
  last = line;
}
if (mode === "crash") process.stdout.write("Kernel panic - not syncing\n", () => process.exit(1));
