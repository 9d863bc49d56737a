// All of the cryptography runs here, off the page's thread. A job takes and returns plain data.

const JOBS = {
  inspect: () => import('./inspect.js'),
  sample: () => import('./sample.js'),
  request: () => import('./request.js'),
  race: () => import('./race.js'),
};

addEventListener('message', async ({ data: { job, input } }) => {
  try {
    const { default: run } = await JOBS[job]();
    postMessage({ result: await run(input, (progress) => postMessage({ progress })) });
  } catch ({ code, message }) {
    postMessage({ error: { code, message } });
  }
});
