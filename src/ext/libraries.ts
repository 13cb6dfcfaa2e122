import type { ByteView } from "../bytes/byte-view.js";
import { TextBuffer } from "../bytes/text-buffer.js";
import type { Address } from "../stub/address.js";
import { extension, type Extension } from "../stub/extension.js";
import { Runner } from "../stub/run/runner.js";
import { Signal } from "../stub/signal.js";
import {
  putAddressAttribute,
  putXmlText,
  serveBuiltDocument,
  type DocumentOptions,
} from "./document.js";

/** Takes a target's loaded libraries. */
export interface LibraryList {
  /** Adds a library with the addresses of its loadable segments, in the order of its file. */
  add(path: string | ByteView, segments: readonly Address[]): void;
}

/** Where a target reports that it has loaded or unloaded a library. */
export interface Libraries extends Extension {
  /** The thread has stopped so that the debugger can read the list again. It then resumes. */
  changed(thread?: number): void;
}

/** Takes the entries of an SVR4 dynamic linker's list. */
export interface Svr4LibraryList {
  /** Adds a library with the address of its `link_map`, and that entry's `l_addr` and `l_ld`. */
  add(path: string | ByteView, linkMap: Address, bias: Address, dynamic: Address): void;
}

function openLibrary(xml: TextBuffer, name: TextBuffer, path: string | ByteView): TextBuffer {
  putXmlText(xml.text('<library name="'), name.clear().text(path)).text('"');
  xml.dropped += name.dropped;
  return xml;
}

const MAX_PATH_LENGTH = 1024;

/** `info sharedlibrary`, for a target that keeps its own list. `list` adds each library. */
export function libraries(
  list: (libraries: LibraryList, thread: number) => void,
  options: DocumentOptions = {},
): Libraries {
  const name = new TextBuffer(MAX_PATH_LENGTH);
  let runner: Runner | undefined;
  let xml: TextBuffer;
  const writer: LibraryList = {
    add(path, segments) {
      openLibrary(xml, name, path).text(">");
      for (let index = 0; index < segments.length; index++) {
        putAddressAttribute(xml.text("<segment"), "address", segments[index]).text("/>");
      }
      xml.text("</library>");
    },
  };

  return {
    changed: (thread = 1) => runner?.reportStop(Signal.TRAP, thread, "library:"),
    role: "extension",
    install(session) {
      runner = session.findPart(Runner);
      serveBuiltDocument(session, "libraries", options, (document) => {
        xml = document.text("<library-list>");
        list(writer, session.thread);
        xml.text("</library-list>");
      });
    },
  };
}

/** `info sharedlibrary`, for a target with an SVR4 dynamic linker. `list` adds each library. */
export function svr4Libraries(
  list: (libraries: Svr4LibraryList, thread: number) => void,
  options: DocumentOptions = {},
): Extension {
  const name = new TextBuffer(MAX_PATH_LENGTH);
  let xml: TextBuffer;
  const writer: Svr4LibraryList = {
    add(path, linkMap, bias, dynamic) {
      putAddressAttribute(openLibrary(xml, name, path), "lm", linkMap);
      putAddressAttribute(xml, "l_addr", bias);
      // gdb 13.1 drops the whole list if an entry names no linker namespace.
      putAddressAttribute(xml, "l_ld", dynamic).text(' lmid="0x0"/>');
    },
  };

  return extension((session) => {
    serveBuiltDocument(session, "libraries-svr4", options, (document) => {
      xml = document.text('<library-list-svr4 version="1.0">');
      list(writer, session.thread);
      xml.text("</library-list-svr4>");
    });
  });
}
