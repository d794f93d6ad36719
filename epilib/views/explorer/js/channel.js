/** A worker that has one job at a time. A job that is overtaken while it waits is dropped.
 * @template Result */
export class Channel {
  /** @param {Spec} spec @param {(problem: string) => void} onFailure */
  constructor(spec, onFailure) {
    this.address = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
    this.worker = new Worker(this.address);
    /** @type {((result: Result) => void) | null} */
    this.running = null;
    /** @type {[Job, (result: Result) => void] | null} */
    this.waiting = null;
    this.worker.onmessage = ({ data }) => this.finish()?.(data);
    this.worker.onerror = (event) => {
      event.preventDefault();
      this.finish();
      onFailure(`The browser could not compute this (${event.message ?? "no worker"}).`);
    };
    this.worker.postMessage(spec);
  }

  /** Start the waiting job, and return the finished job's callback. */
  finish() {
    const { running, waiting } = this;
    this.running = this.waiting = null;
    if (waiting) this.request(...waiting);
    return running;
  }

  /** @param {Job} job @param {(result: Result) => void} onResult */
  request(job, onResult) {
    if (this.running) {
      this.waiting = [job, onResult];
    } else {
      this.running = onResult;
      this.worker.postMessage(job);
    }
  }

  close() {
    this.worker.terminate();
    URL.revokeObjectURL(this.address);
  }
}
