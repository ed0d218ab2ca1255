// What the loop needs of a hand's motors and sensors.

export interface Driver {
  /** Puts the sensors' readings in the core. Returns whether the stop pin is active. */
  readonly read: () => boolean;
  /** Gives the core's forces to the motors. */
  readonly write: () => void;
}
