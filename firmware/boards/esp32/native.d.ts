// How the SDK's compiler joins a script to C. Each name must be a literal, and is that of a C function.

/** A class whose instances carry C data, which `destructor` frees. */
declare function Native(destructor: string): new () => object;

declare function native(name: string): (this: unknown, ...values: unknown[]) => unknown;
