import { find } from './dom.js';

/** A kind of long work with its buttons, its status line and its error line. One activity runs at a time. */
export class Activity {
  private static readonly all: Activity[] = [];
  private static current?: { controller: AbortController; done: Promise<void>; prelude?: Activity };
  private readonly start: HTMLButtonElement;
  private readonly cancel: HTMLButtonElement;
  private readonly status: HTMLElement;
  private readonly alert: HTMLElement;
  private available = true;

  constructor(id: string) {
    this.start = find('button', `#${id} .start`);
    this.cancel = find('button', `#${id} .cancel`);
    this.status = find('p', `#${id} [role=status]`);
    this.alert = find('p', `#${id} [role=alert]`);
    // `aria-disabled` lets a button keep the focus, but does not stop its click.
    this.start.addEventListener('click', (event) => {
      if (this.start.ariaDisabled !== 'true' || Activity.current?.prelude === this) return;
      event.preventDefault();
      event.stopImmediatePropagation();
    });
    this.cancel.addEventListener('click', () => {
      if (this.cancel.ariaDisabled !== 'true') Activity.current?.controller.abort();
    });
    Activity.all.push(this);
  }

  /** Sets the buttons for a time in which `running` runs, or nothing does. */
  private static setButtons(running?: Activity): void {
    for (const activity of Activity.all) {
      activity.start.ariaDisabled = String(running !== undefined || !activity.available);
      activity.cancel.ariaDisabled = String(activity !== running);
    }
  }

  onStart(listener: () => void): void {
    this.start.addEventListener('click', listener);
  }

  /** Turns the activity off for good. */
  withdraw(reason: string): void {
    this.available = false;
    this.start.ariaDisabled = 'true';
    this.say(reason);
  }

  say(status: string, error = ''): void {
    if (this.status.textContent !== status) this.status.textContent = status;
    this.alert.textContent = error;
  }

  /**
   * Cancels what is running, waits for it to end, and runs `work`, which returns its closing status. A `prelude`, such as
   * loading, gives way to a press of the button.
   */
  run(work: (signal: AbortSignal) => Promise<string>, { prelude = false } = {}): void {
    const previous = Activity.current;
    const controller = new AbortController();
    const { signal } = controller;
    const finish = async () => {
      await previous?.done;
      try {
        signal.throwIfAborted();
        this.say(await work(signal));
      } catch (error) {
        if (signal.aborted) this.say('Cancelled.');
        else this.say('', (error as Error).message);
      }
      if (Activity.current?.controller === controller) Activity.setButtons();
    };
    previous?.controller.abort();
    Activity.setButtons(this);
    Activity.current = { controller, done: finish(), prelude: prelude ? this : undefined };
  }
}
