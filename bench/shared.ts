// The reference hands and trajectories, which lie beside the checkout and are not part of it.
import { packagePath } from "../host/files/package-root.js";

export const sharedPath = (...parts: string[]): string => packagePath("..", "shared", ...parts);

export const REFERENCE_HANDS = {
  leap: sharedPath("hands", "leap", "leap_hand_right.urdf"),
  allegro: sharedPath("hands", "allegro", "allegro_hand_right.urdf"),
  barrett: sharedPath("hands", "barrett", "bhand_model.urdf"),
  svh: sharedPath("hands", "svh", "schunk_svh_hand_right.urdf"),
};
