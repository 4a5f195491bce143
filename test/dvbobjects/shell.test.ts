import { expect, test } from "vitest";
import { withOurTools } from "../../src/dvbobjects/shell.js";

test.each([
  "@sec2ts 0 < a > b; @tsloop x | @tsstamp - 1 && (@vbv y)",
  "nice -n 5 @sec2ts 0 <a 2>&1; sudo -u tv env A=1 timeout 5 @tsloop x",
  "for i in 1; do @sec2ts 0; done; if ! @sec2ts 0; then { @sec2ts 1; }; fi",
  'A=1 @sec2ts 0; T=@sec2ts; echo $(@pesinfo x) `@pesinfo y` "$(@pesinfo z)"',
  `< a > b @sec2ts 0; sh -c '@sec2ts 0 < a'; bash -c "cd x; @tsloop y"`,
  "flock /tmp/lock @tsloop x; ls | xargs -n1 @pesinfo; find . -exec @pesinfo {} \\;",
])("our tools lose their folder wherever a command runs them: %s", (command) => {
  expect(withOurTools(command.replaceAll("@", "/usr/local/bin/"))).toBe(command.replaceAll("@", ""));
});

test.each(['"/opt/open caster/sec2ts"', "'../sec2ts'", '"$TOOLS"/sec2ts', "$HOME/oc/sec2ts", "~/sec2ts"])(
  "%s is ours",
  (path) => {
    expect(withOurTools(`${path} 0`)).toBe("sec2ts 0");
  },
);

test.each([
  "rm /usr/local/bin/sec2ts; mkdir out/vbv; echo '/bin/sec2ts; /bin/tsloop'",
  "nice cat a > out/tsloop; OUT=results/vbv; /usr/bin/sec2ts2 0",
  "nice cp a out/vbv",
])("a file that is only named like a tool is left alone: %s", (command) => {
  expect(withOurTools(command)).toBe(command);
});
