import { Char } from "../../bytes/char.js";
import { Address, addressDistance, copyAddress } from "../../stub/address.js";
import { MALFORMED, REFUSED } from "../../stub/failure.js";
import type { Session } from "../../stub/session.js";
import { putAddressAttribute, serveBuiltDocument } from "../document.js";
import type { Experiment, Tracepoint } from "./experiment.js";
import { BlockType } from "./trace-buffer.js";
import type { TraceFrame } from "./trace-frame.js";

const enum Search {
  ByNumber,
  ByTracepoint,
  InsideRange,
  OutsideRange,
}

const NO_FRAME = 0xffffffff;

/** Selecting a frame, and asking what it holds. */
export function installFrameCommands(
  session: Session,
  experiment: Experiment,
  frame: TraceFrame,
): void {
  const { request, reply } = session;
  const buffer = experiment.buffer;
  const first = new Address();
  const last = new Address();
  let wanted = 0;

  function takeSearch(): Search {
    if (request.takeText("pc:")) {
      copyAddress(request.address(first), last);
      return Search.InsideRange;
    }
    const inside = request.takeText("range:");
    if (inside || request.takeText("outside:")) {
      request.address(first);
      request.expect(Char.Colon).address(last);
      return inside ? Search.InsideRange : Search.OutsideRange;
    }
    const byTracepoint = request.takeText("tdp:");
    wanted = request.takeText("-1") ? NO_FRAME : request.number();
    return byTracepoint ? Search.ByTracepoint : Search.ByNumber;
  }

  function matches(search: Search, number: number, point: Tracepoint): boolean {
    if (search === Search.ByNumber) return number === wanted;
    if (number <= frame.number) return false;
    if (search === Search.ByTracepoint) return point.number === wanted;
    const inside =
      addressDistance(point.address, first) >= 0 && addressDistance(point.address, last) <= 0;
    return inside === (search === Search.InsideRange);
  }

  session.on("QTFrame:", () => {
    const search = takeSearch();
    if (request.failed()) return MALFORMED;
    if (search === Search.ByNumber && wanted === NO_FRAME) return frame.select(-1, -1);
    for (let number = 0, block = 0; block < buffer.end; block = buffer.after(block)) {
      if (buffer.kindAt(block) !== BlockType.Frame) continue;
      const point = frame.tracepointAt(block);
      if (matches(search, number, point)) {
        frame.select(number, block);
        return void reply.text("F").number(number).text("T").number(point.number);
      }
      number++;
    }
    reply.text("F-1");
  });

  session.on("QTro:", () => {
    const bounds = frame.constantBounds;
    let count = 0;
    // gdb reads constants from the program's file too, so ranges that find no room are no loss.
    do {
      request.address(count < bounds.length ? bounds[count++] : first);
      request.expect(Char.Comma).address(count < bounds.length ? bounds[count++] : last);
    } while (request.take(Char.Colon));
    frame.constantBoundCount = request.failed() ? 0 : count;
    if (request.failed()) return MALFORMED;
  });

  session.on("qTV:", () => {
    const number = request.number();
    if (request.failed()) return MALFORMED;
    const live = frame.number < 0 ? experiment.variable(number)?.value : undefined;
    const collected = frame.number < 0 ? undefined : frame.find(BlockType.Variable, number);
    if (live) reply.text("V").number(live.high, 8).number(live.low, 8);
    else if (collected)
      reply.text("V").number(collected.getWord(1), 8).number(collected.getWord(0), 8);
    else reply.text("U");
  });

  serveBuiltDocument(session, "traceframe-info", {}, (xml) => {
    if (frame.number < 0) return REFUSED;
    xml.text("<traceframe-info>");
    for (
      let at = buffer.next(frame.block, BlockType.Memory);
      at >= 0;
      at = buffer.next(at, BlockType.Memory)
    ) {
      putAddressAttribute(xml.text("<memory"), "start", buffer.keyAt(at));
      xml.text(' length="').decimal(buffer.dataAt(at).length).text('"/>');
    }
    for (
      let at = buffer.next(frame.block, BlockType.Variable);
      at >= 0;
      at = buffer.next(at, BlockType.Variable)
    ) {
      xml.text('<tvar id="').decimal(buffer.keyAt(at).low).text('"/>');
    }
    xml.text("</traceframe-info>");
  });
}
