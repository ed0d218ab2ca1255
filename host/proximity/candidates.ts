// The order in which a search for the least distance tries its pairs.

export interface Candidate {
  /** The pair's distance is no less than this. */
  readonly bound: number;
}

/**
 * Removes and returns the candidate with the least bound, and drops all whose bounds have reached `limit`. The first
 * pair tried usually rules out most others, so this is quicker than sorting.
 */
export function takeNearest<T extends Candidate>(candidates: T[], limit: number): T | undefined {
  let nearest: T | undefined;
  let kept = 0;
  for (const candidate of candidates) {
    if (candidate.bound >= limit) continue;
    if (nearest === undefined) {
      nearest = candidate;
    } else if (candidate.bound < nearest.bound) {
      candidates[kept++] = nearest;
      nearest = candidate;
    } else {
      candidates[kept++] = candidate;
    }
  }
  while (candidates.length > kept) candidates.pop();
  return nearest;
}
