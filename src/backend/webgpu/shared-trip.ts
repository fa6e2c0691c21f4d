import { Readback } from './readback.js';
import { Session } from './session.js';
import type { SharedDevice } from './shared-device.js';

interface Trip {
  carrier: Session;
  readback: Readback;
  /** The sessions that have yet to ask for their read. */
  awaited: Set<Session>;
  members: number;
}

/** Lets trials that run at the same time on a device share the round trip of their first read. None may wait for another. */
export class SharedTrips {
  private readonly boarding = new WeakMap<SharedDevice, Trip>();

  async run<T>(session: Session, trial: () => Promise<T>): Promise<T> {
    const trip = this.tripOn(session.context);
    const arrive = () => {
      if (!trip.awaited.delete(session) || trip.awaited.size > 0) return;
      this.boarding.delete(session.context);
      trip.readback.send();
    };
    trip.awaited.add(session);
    trip.members++;
    session.courier = (buffer) => {
      const fetched = trip.readback.request(buffer, buffer.size, (floats) => floats.slice().buffer);
      arrive();
      return fetched;
    };
    try {
      return await trial();
    } finally {
      session.courier = undefined;
      arrive();
      if (--trip.members === 0) trip.carrier.dispose();
    }
  }

  private tripOn(context: SharedDevice): Trip {
    const known = this.boarding.get(context);
    if (known) return known;
    const carrier = new Session(context);
    const trip = { carrier, readback: new Readback(carrier), awaited: new Set<Session>(), members: 0 };
    this.boarding.set(context, trip);
    return trip;
  }
}
