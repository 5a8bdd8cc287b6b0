/** The song that the page opens with. The build copies these files from Sonic Pi's samples. */
export const SAMPLE_STEMS = [
  { name: "Guitar", file: "guit_em9.flac" },
  { name: "Drums", file: "loop_compus.flac" },
] as const;
