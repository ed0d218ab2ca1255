// A priority queue of numbers: a binary heap with the least key first.

export class Queue {
  private readonly keys: number[] = [];
  private readonly items: number[] = [];

  /** Infinite when the queue is empty. */
  get leastKey(): number {
    return this.keys.length > 0 ? this.keys[0] : Infinity;
  }

  push(item: number, key: number): void {
    let hole = this.keys.length;
    for (let parent; hole > 0 && this.keys[(parent = (hole - 1) >> 1)] > key; hole = parent) {
      this.put(hole, this.items[parent], this.keys[parent]);
    }
    this.put(hole, item, key);
  }

  /** The queue must not be empty. */
  pop(): number {
    const { keys, items } = this;
    const least = items[0];
    const last = keys.length - 1;
    let hole = 0;
    for (let child = 1; child < last; hole = child, child = 2 * hole + 1) {
      if (child + 1 < last && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[last]) break;
      this.put(hole, items[child], keys[child]);
    }
    this.put(hole, items[last], keys[last]);
    keys.pop();
    items.pop();
    return least;
  }

  private put(index: number, item: number, key: number): void {
    this.items[index] = item;
    this.keys[index] = key;
  }
}
