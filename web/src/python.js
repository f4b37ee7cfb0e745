// The page's end of a worker. One that crashes or overruns is ended, and the next request gets another.

export class Stopped extends Error {}

export class Python {
  #worker = null;
  #queue = Promise.resolve();
  #refuse = null;

  // `onProgress` gets the share loaded, and null once the request is under way.
  ask(request, given, { files, needsLibraries = true, longestS, onProgress } = {}) {
    const message = { request, given, files, needsLibraries };
    const answered = this.#queue.then(() => this.#send(message, longestS, onProgress));
    this.#queue = answered.catch(() => {});
    return answered;
  }

  stop(cause = "Stopped.") {
    this.#refuse?.(new Stopped(cause));
  }

  #send(message, longestS, onProgress) {
    let watchdog;
    const worker = (this.#worker ??= new Worker("worker.js", { type: "module" }));
    return new Promise((resolve, reject) => {
      const refuse = (this.#refuse = (error) => {
        worker.terminate();
        this.#worker = null;
        reject(error);
      });
      worker.onerror = () => refuse(new Error("Python could not be started in this browser."));
      worker.onmessage = ({ data }) => {
        if ("progress" in data) {
          if (watchdog === undefined) onProgress?.(data.progress);
        } else if (data.started) {
          const cause = `This took more than ${longestS} s, and was stopped.`;
          watchdog = longestS ? setTimeout(() => this.stop(cause), 1000 * longestS) : null;
          onProgress?.(null);
        } else if (data.isFatal) refuse(new Error(data.error));
        else if ("error" in data) reject(new Error(data.error));
        else resolve(data.result);
      };
      worker.postMessage(message);
    }).finally(() => {
      clearTimeout(watchdog);
      this.#refuse = null;
    });
  }
}

// For checking, explaining and grading. The flight has a worker of its own, and so never waits.
export const judge = new Python();
