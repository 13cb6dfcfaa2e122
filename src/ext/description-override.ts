import { ByteView } from "../bytes/byte-view.js";
import { textBytes } from "../bytes/text.js";
import { TargetDescription } from "../stub/description.js";
import { extension, type Extension } from "../stub/extension.js";
import { MALFORMED } from "../stub/failure.js";

/** The files of a target description by their ASCII names: `target.xml`, and those it includes. */
export type DescriptionFiles = { readonly "target.xml": string } & Readonly<Record<string, string>>;

/**
 * Serves your own XML in place of the description made from the architecture. The registers'
 * numbers and widths must still agree with it.
 */
export function descriptionOverride(files: DescriptionFiles): Extension {
  const names = Object.keys(files);
  const contents = names.map((name) => new ByteView(textBytes(files[name])));
  return extension((session) => {
    session.sharedPart(TargetDescription).replace((annex) => {
      for (let index = 0; index < names.length; index++)
        if (annex.equals(names[index])) return contents[index];
      return MALFORMED;
    });
  });
}
