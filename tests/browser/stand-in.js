// As much of Pyodide as worker.js uses. The test's server runs the kernel natively.
async function loadPyodide({ indexURL }) {
  await fetch(`${indexURL}pyodide.asm.wasm`);
  const nothing = () => {}, session = Math.random();
  const Kernel = (tell) => ({
    handle(text) {
      const request = new XMLHttpRequest();
      request.open("POST", `/${session}`, false);
      request.send(text);
      const { news, answer } = JSON.parse(request.responseText);
      for (const each of news) tell(JSON.stringify(each));
      return JSON.stringify(answer);
    },
  });
  return {
    FS: { mkdirTree: nothing, chdir: nothing }, unpackArchive: nothing, runPython: nothing, toPy: nothing,
    lockfile: { packages: {} }, loadedPackages: { numpy: "" }, pyimport: () => ({ Kernel, finish: nothing }),
  };
}
