// What the panels share.
import type { Hand } from "../../model/hand.js";
import type { Setup } from "../protocol.js";
import type { Link } from "./link.js";
import type { Plots } from "./plots.js";
import type { Figure } from "./view/figure.js";
import type { HandView } from "./view/hand-view.js";

export interface App {
  readonly setup: Setup;
  /** The live hand. */
  readonly hand: Hand;
  readonly figure: Figure;
  readonly link: Link;
  readonly view: HandView;
  readonly plots: Plots;
  readonly openTab: (id: string) => void;
}

/** Called as a tab opens, with whether it is this panel's. True means that the panel has taken over the view. */
export type Review = (isOpen: boolean) => boolean;
