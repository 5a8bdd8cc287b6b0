/** Starts the page, and hands the files that are opened to its views. */

import { button, clock, element, input } from "./dom.js";
import { Listen } from "./listen/view.js";
import { Live } from "./live/view.js";
import { say, TaskRunner } from "./messages.js";
import { ModelForm } from "./paint/model.js";
import { Paint } from "./paint/view.js";
import { Practise } from "./practise/view.js";
import { LIMITS, readSample, readSong, type Song } from "./song.js";
import { Tabs } from "./tabs.js";

const views = {
  practise: new Practise(),
  paint: new Paint(),
  live: new Live(),
  listen: new Listen(),
};
const tabs = new Tabs(views);
const opening = new TaskRunner();
const picker = input("files");
const modelForm = new ModelForm((song) => {
  setSong(song);
  views.paint.setPlaying(!element("paint").hidden);
});

function setSong(song: Song): void {
  const stems = song.stems.length > 1 ? `, ${String(song.stems.length)} stems` : "";
  element("song-name").textContent = song.name;
  element("song-facts").textContent =
    `${clock(song.duration)}, ${song.channels > 1 ? "stereo" : "mono"}${stems}`;
  for (const view of Object.values(views)) {
    view.setSong(song);
  }
}

function open(files: File[]): void {
  const [first] = files;
  if (!first) {
    return;
  }
  say("");
  void opening.run("Opening", async (task) => {
    if (files.length === 1 && /\.npy$/i.test(first.name)) {
      await modelForm.open(first, task);
      tabs.show("paint");
    } else {
      setSong(await readSong(files, task));
      modelForm.close();
    }
  });
}

for (const id of ["open", "open-model"]) {
  button(id).addEventListener("click", () => {
    picker.click();
  });
}
picker.addEventListener("change", () => {
  open([...(picker.files ?? [])]);
  // The same file can then be chosen again.
  picker.value = "";
});
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => {
  document.body.classList.remove("dropping");
});
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  open([...(event.dataTransfer?.files ?? [])]);
});

element("limits").textContent = LIMITS;
void opening.run("Opening the sample", async (task) => {
  setSong(await readSample(task));
});
