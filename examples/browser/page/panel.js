import workerUrl from '../worker/main.js?worker&url';
import { visible } from './dom.js';

// The only script address that the page's policy lets a string become.
const rules = { createScriptURL: () => workerUrl };
const address = (globalThis.trustedTypes?.createPolicy('worker', rules) ?? rules).createScriptURL('');

/** One section of the page: a form, a status line that screen readers announce, and results. */
export class Panel {
  #status;
  #worker;

  constructor(id) {
    const section = document.getElementById(id);
    this.form = section.querySelector('form');
    this.results = section.querySelector('.results');
    this.#status = section.querySelector('[role=status]');
  }

  onSubmit(listener) {
    this.form.addEventListener('submit', (event) => {
      event.preventDefault();
      listener(Object.fromEntries(new FormData(this.form)));
    });
  }

  say(text, { failed = false } = {}) {
    this.#status.textContent = visible(text);
    this.#status.classList.toggle('failed', failed);
  }

  /**
   * Runs a job of worker/main.js in place of any that is under way. Each has a worker of its own, so slow work never
   * freezes the page, and the keys that it opened go with it.
   */
  run(job, input, { onProgress, onResult, onError }) {
    this.#worker?.terminate();
    const worker = (this.#worker = new Worker(address, { type: 'module' }));
    const fail = (error) => {
      this.say(error.message, { failed: true });
      onError?.(error);
    };
    worker.addEventListener('error', () => fail({ message: 'The worker could not start. Reload the page.' }));
    worker.addEventListener('message', ({ data: { progress, result, error } }) => {
      if (progress) return onProgress(progress);
      worker.terminate();
      return error ? fail(error) : onResult(result);
    });
    worker.postMessage({ job, input });
  }
}
