// Finds the files in what was dropped, and divides them into requests that the server will take.

const RECORD = /\.(cfg|cff|dat|zip)$/i;
const PART_BYTES = 1024; // of a part's headers, generously
const SPARE_BYTES = 300_000; // for the settings file and the form's other fields
const SPARE_PARTS = 4;

async function* walk(entry) {
  if (entry.isFile) {
    yield [entry.fullPath.slice(1), await new Promise((resolve, reject) => entry.file(resolve, reject))];
    return;
  }
  const reader = entry.createReader();
  const more = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let entries = await more(); entries.length; entries = await more()) {
    for (const child of entries) yield* walk(child);
  }
}

export const chosenFiles = (files) => [...files].map((file) => [file.webkitRelativePath || file.name, file]);

/** [path, file] pairs. */
export async function droppedFiles(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  const found = entries.length ? [] : chosenFiles(transfer.files);
  for (const entry of entries) for await (const pair of walk(entry)) found.push(pair);
  return found;
}

function groups(pairs, keyOf) {
  const found = new Map();
  for (const pair of pairs) {
    const key = keyOf(pair[0]);
    if (!found.has(key)) found.set(key, []);
    found.get(key).push(pair);
  }
  return [...found.values()];
}

function pack(sets, fits, shared = []) {
  const packed = [];
  for (const set of sets) {
    if (packed.length && fits([...packed.at(-1), ...set])) packed.at(-1).push(...set);
    else packed.push([...shared, ...set]);
  }
  return packed;
}

/** A record's files stay together, and a folder that must be divided sends its settings with every part. */
export function batches(pairs, mostFiles, mostBytes) {
  const fits = (set) =>
    set.length <= mostFiles - SPARE_PARTS &&
    set.reduce((sum, [, file]) => sum + file.size + PART_BYTES, SPARE_BYTES) <= mostBytes;
  if (fits(pairs)) return [pairs];
  const holdsRecord = (set) => set.some(([path]) => RECORD.test(path));
  const divide = (folder) => {
    const stems = groups(folder, (path) => path.replace(/\.[^./]*$/, "").toLowerCase());
    const shared = stems
      .filter((set) => !holdsRecord(set))
      .flat()
      .filter(([path]) => /\.(toml|x?rio|hdr|inf|dmf)$/i.test(path));
    return pack(stems.filter(holdsRecord), fits, shared);
  };
  const folders = groups(pairs, (path) => path.slice(0, path.lastIndexOf("/") + 1)).filter(holdsRecord);
  const divided = [...pack(folders.filter(fits), fits), ...folders.filter((folder) => !fits(folder)).flatMap(divide)];
  return divided.length ? divided : [pairs];
}
