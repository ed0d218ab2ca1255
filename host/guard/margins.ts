// Chooses the margin of a pair for which the hand file gives none.

/** All in metres. */
const USUAL_MARGIN = 0.002;
const LEAST_MARGIN = 0.0005;
/** Links that keep this gap, or this share of their gap at rest, are clear of each other and should be let be. */
const CLEAR_GAP = 0.003;
const CLEAR_SHARE = 0.9;
const ROOM = 0.0001;

/** The share of the shapes' worst looseness that is allowed for where they come nearest. */
const TYPICAL = 2 / 3;

export interface AtRest {
  /** Between the links, and between their shapes. */
  readonly realGap: number;
  readonly shapeGap: number;
}

const clearGap = (realGap: number): number => Math.min(CLEAR_GAP, CLEAR_SHARE * realGap);

/** The gap that the shapes should keep at rest. Shapes that keep less are worth fitting again, more finely. */
export function wantedAtRest(realGap: number, given: number | undefined): number {
  return given !== undefined && given < realGap ? given : clearGap(realGap) / 2;
}

/** As large as it can be while clear poses pass. `looseness` is the sum of the two sides' worst. */
export function defaultMargin({ realGap, shapeGap }: AtRest, looseness: number): number {
  const clear = clearGap(realGap);
  const asAtRest = shapeGap - (realGap < 2 * CLEAR_GAP ? realGap - clear : CLEAR_GAP);
  const margin = Math.min(USUAL_MARGIN, clear - TYPICAL * looseness - ROOM, asAtRest - ROOM);
  return Math.max(margin, shapeGap > 0 ? Math.min(LEAST_MARGIN, shapeGap / 2) : LEAST_MARGIN);
}
