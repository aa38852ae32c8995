// Preloaded in child processes by `make coverage`. SIGKILL would lose their counts, so the harness sends SIGUSR2 first.
process.on("SIGUSR2", () => {
  require("node:v8").takeCoverage();
  process.kill(process.pid, "SIGKILL");
});
