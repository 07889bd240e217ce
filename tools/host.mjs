// Runs before anything is installed, and on any Node that has modules, so it needs no package and no new syntax.

/** jobcheck needs a POSIX shell and signals, and the compiler and the bundler have builds for only these such hosts. */
const HOSTS = { linux: "Linux", darwin: "macOS", freebsd: "FreeBSD" };

/** @type {(version: string, range: string) => boolean} For a range that is `^1.2.0` or `>=1.2.0`. */
function isWithin(version, range) {
  const [[major, minor], [leastMajor, leastMinor]] = [version, range].map((text) => text.match(/\d+/g).map(Number));
  return major === leastMajor ? minor >= leastMinor : major > leastMajor && range.startsWith(">=");
}

/** @type {(host: { platform: string, version: string }, engines: string) => string | undefined} */
export function objectionTo({ platform, version }, engines) {
  if (!(platform in HOSTS)) {
    const advice = platform === "win32" ? "Use WSL" : "Run it on one of those, and reach this system with --exec";
    return `it builds on these hosts: ${Object.values(HOSTS).join(", ")}. This is ${platform}. ${advice}`;
  }
  if (engines.split(" || ").some((range) => isWithin(version, range))) return undefined;
  return `it needs Node ${engines}, and this is ${version}`;
}
