// Acts on the host's messages: which are allowed in which state, and what each does.
import { Fault, Result, State } from "../shared/codes.js";
import { FIRST_COMMAND, Message } from "../shared/protocol.js";
import type { Core } from "./core-api.js";
import type { Loop } from "./loop.js";
import type { Platform } from "./platform.js";
import type { Supervisor } from "./supervisor.js";

export class Commands {
  constructor(
    private readonly core: Core,
    private readonly platform: Platform,
    private readonly supervisor: Supervisor,
    private readonly loop: Loop,
  ) {}

  handle(message: Message): void {
    if (message >= FIRST_COMMAND) this.core.acknowledge(this.command(message));
    else this.request(message);
  }

  private request(message: Message): void {
    const { core, supervisor } = this;
    switch (message) {
      case Message.Target:
        return core.takeTarget();
      case Message.Stop:
        return supervisor.raise(Fault.StopCommand);
      case Message.Hello:
        // A new host does not inherit the last one's motion.
        if (core.greet() !== 0) {
          supervisor.hold();
          this.loop.subscribe(0);
        }
        return core.sendInfo(supervisor.state, this.platform.kind);
      case Message.GetCounter:
        return core.sendCounter(this.platform.counter(core.argument()));
      case Message.GetHistory:
        return core.sendHistory();
      case Message.GetJoints:
        return core.sendJoints();
    }
  }

  private command(message: Message): Result {
    const { core, supervisor } = this;
    const enabled = supervisor.state === State.Enabled;
    switch (message) {
      case Message.Segment:
        return enabled ? core.takeSegment() : Result.WrongState;
      case Message.Force:
        return enabled ? core.takeForce() : Result.WrongState;
      case Message.StartTargets:
        return enabled ? core.takeStartTargets() : Result.WrongState;
      case Message.Tune:
        return supervisor.state === State.NoHand ? Result.WrongState : core.takeTuning();
      case Message.ClearPath:
        core.brake();
        return Result.Ok;
      case Message.Enable:
        return supervisor.enable();
      case Message.Hold:
        supervisor.hold();
        return Result.Ok;
      case Message.Disable:
        supervisor.disable();
        return Result.Ok;
      case Message.ClearFault:
        return this.loop.stopPin ? Result.CausePersists : supervisor.clearFault(core.argument());
      case Message.ImageChunk:
        return supervisor.takeImageChunk();
      case Message.LoadImage:
        return supervisor.loadImage(core.argument());
      case Message.Subscribe:
        if (core.argument() < 0) return Result.BadValue;
        this.loop.subscribe(core.argument());
        return Result.Ok;
      default:
        return Result.UnknownCommand;
    }
  }
}
