// A polytope of up to six dimensions that is cut down by one half-space at a time.
//
// Each corner lies on exactly `dimension` planes, and has one edge that leaves each of them. Where more planes meet,
// several corners share the place. A new corner is interpolated along an edge and never solved for, so it is on its
// planes to within rounding however nearly parallel they are. Edges are joined by counting alone, so no rounding can
// tear the polytope.
import { MAX_DIMENSION, padded, paddedDot, type Vector } from "./vector.js";

/** Entries for each corner in `planes` and `links`: a power of two, so that an entry's index gives its corner. */
const SLOTS = 8;
const SLOT_BITS = 3;
const FIRST_CAPACITY = 512;

function doubled<List extends Float64Array | Int32Array | Int8Array>(list: List): List {
  const larger = new (list.constructor as new (length: number) => List)(2 * list.length);
  larger.set(list);
  return larger;
}

export class CutPolytope {
  readonly dimension: number;
  /** Corners are numbered below this. The number of one that was cut off is used again. */
  end: number;
  /** Six numbers a corner. */
  coordinates = new Float64Array(MAX_DIMENSION * FIRST_CAPACITY);
  /** 1 or -1 by the order of a corner's planes, the same way all over the polytope; 0 where there is no corner. */
  handedness = new Int8Array(FIRST_CAPACITY);

  private planes = new Int32Array(SLOTS * FIRST_CAPACITY);
  /** For the edge that leaves each plane, its entry at the other end. */
  private links = new Int32Array(SLOTS * FIRST_CAPACITY);
  private planeCount: number;
  private readonly unused: number[] = [];

  /** Plane `i` is the face opposite `simplex[i]`. A corner must be over `tolerance` outside a plane to be cut off. */
  constructor(
    simplex: readonly Vector[],
    readonly tolerance: number,
  ) {
    this.dimension = simplex.length - 1;
    this.end = this.planeCount = simplex.length;
    this.coordinates.set(padded(simplex));
    for (let corner = 0; corner < this.end; corner++) {
      this.handedness[corner] = corner % 2 === 0 ? 1 : -1;
      for (let slot = 0; slot < this.dimension; slot++) {
        const plane = slot < corner ? slot : slot + 1;
        this.planes[SLOTS * corner + slot] = plane;
        this.links[SLOTS * corner + slot] = SLOTS * plane + (corner < plane ? corner : corner - 1);
      }
    }
  }

  has(corner: number): boolean {
    return this.handedness[corner] !== 0;
  }

  corners(): number[] {
    const corners = [];
    for (let corner = 0; corner < this.end; corner++) if (this.has(corner)) corners.push(corner);
    return corners;
  }

  position(corner: number): Vector {
    return Array.from(this.coordinates.subarray(MAX_DIMENSION * corner, MAX_DIMENSION * corner + this.dimension));
  }

  /** Planes are numbered on from the simplex's, in the order of the cuts. */
  plane(corner: number, slot: number): number {
    return this.planes[SLOTS * corner + slot];
  }

  neighbour(corner: number, slot: number): number {
    return this.links[SLOTS * corner + slot] >> SLOT_BITS;
  }

  /** How far a corner is outside the half-space `normal · p ≤ offset`. The normal is padded. */
  excess(corner: number, normal: Float64Array, offset: number): number {
    return paddedDot(this.coordinates, MAX_DIMENSION * corner, normal) - offset;
  }

  /** Cuts off the corner `outside` and all that are joined to it outside the half-space. Returns the new corners. */
  cut(outside: number, normal: Float64Array, offset: number): number[] {
    const plane = this.planeCount++;
    const lost = [outside];
    const lostHandedness = [this.handedness[outside]];
    const made: number[] = [];
    this.handedness[outside] = 0;
    for (let index = 0; index < lost.length; index++) {
      const corner = lost[index];
      const over = this.excess(corner, normal, offset);
      for (let slot = 0; slot < this.dimension; slot++) {
        const other = this.neighbour(corner, slot);
        if (!this.has(other)) continue;
        const otherOver = this.excess(other, normal, offset);
        if (otherOver > this.tolerance) {
          lost.push(other);
          lostHandedness.push(this.handedness[other]);
          this.handedness[other] = 0;
        } else {
          const entry = this.splitEdge(SLOTS * corner + slot, otherOver < 0 ? otherOver / (otherOver - over) : 0);
          this.planes[entry] = plane;
          this.handedness[entry >> SLOT_BITS] = lostHandedness[index];
          made.push(entry);
        }
      }
    }
    for (const entry of made) this.joinAcrossFace(entry);
    for (const corner of lost) this.unused.push(corner);
    return made.map((entry) => entry >> SLOT_BITS);
  }

  /**
   * Puts a corner `share` of the way from an edge's kept end to its lost end, and returns its entry for the edge. Its
   * other links are, for now, the same slots of the lost corner.
   */
  private splitEdge(lostEntry: number, share: number): number {
    const corner = this.unused.pop() ?? this.append();
    const { coordinates, planes, links } = this;
    const keptEntry = links[lostEntry];
    const [kept, lost] = [keptEntry >> SLOT_BITS, lostEntry >> SLOT_BITS];
    for (let slot = 0; slot < this.dimension; slot++) {
      const from = coordinates[MAX_DIMENSION * kept + slot];
      coordinates[MAX_DIMENSION * corner + slot] = from + share * (coordinates[MAX_DIMENSION * lost + slot] - from);
      planes[SLOTS * corner + slot] = planes[SLOTS * lost + slot];
      links[SLOTS * corner + slot] = SLOTS * lost + slot;
    }
    const entry = SLOTS * corner + (lostEntry % SLOTS);
    links[entry] = keptEntry;
    links[keptEntry] = links[lostEntry] = entry;
    return entry;
  }

  /** Finds each neighbour of a new corner on the cutting plane, by going round the lost part of a polygonal face. */
  private joinAcrossFace(entry: number): void {
    const { planes, links, handedness } = this;
    const first = entry - (entry % SLOTS);
    for (let own = first; own < first + this.dimension; own++) {
      let leaving = links[own];
      if (handedness[leaving >> SLOT_BITS] !== 0) continue;
      // The walk leaves one of the face's two free planes, and then the plane that it stayed on.
      let stayedOn = planes[leaving - own + entry];
      do {
        const arrival = links[leaving];
        leaving = arrival - (arrival % SLOTS);
        while (planes[leaving] !== stayedOn) leaving++;
        stayedOn = planes[arrival];
      } while (handedness[leaving >> SLOT_BITS] === 0);
      links[own] = leaving;
      links[leaving] = own;
    }
  }

  private append(): number {
    if (this.end === this.handedness.length) {
      this.coordinates = doubled(this.coordinates);
      this.handedness = doubled(this.handedness);
      this.planes = doubled(this.planes);
      this.links = doubled(this.links);
    }
    return this.end++;
  }
}
