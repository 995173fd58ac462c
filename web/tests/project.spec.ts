import { unzipSync } from "fflate";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./app";
import { command, differences, REPOSITORY } from "./command";

test("a dropped PIConGPU folder asks for its job, is edited, and is saved and linked whole", async ({
  app,
  page,
}) => {
  cpSync(join(REPOSITORY, "examples/picongpu-stream"), join(app.folder, "stream"), { recursive: true });
  const job = readFileSync(join(app.folder, "stream/etc/picongpu/1.cfg"), "utf8");
  app.write({ "stream/etc/picongpu/short.cfg": job.replace("1572", "300") });
  await app.drop([join(app.folder, "stream")]);
  await app.settled("One thing that the deck does not say");
  await app.look("project-question");
  const option = "--cfg=etc/picongpu/short.cfg";
  await page.getByLabel("--cfg").selectOption("etc/picongpu/short.cfg");
  expect(differences(await app.json(), command(app.folder, "check", "stream", option))).toEqual([]);

  await page.getByRole("slider", { name: /Step/ }).press("PageDown");
  await expect(app.difference).toContainText("simulation.param");
  await expect(app.difference).toContainText("short.cfg");
  await app.settled();
  await app.look("project");
  const answer = await app.json();
  const { name, bytes } = await app.save("deck");
  expect(name).toBe("stream.zip");
  const files = Object.entries(unzipSync(bytes)).map(
    ([path, bytes]) => [`new/${path}`, Buffer.from(bytes)] as const,
  );
  app.write(Object.fromEntries(files));
  expect(differences(answer, command(join(app.folder, "new"), "check", "stream", option))).toEqual([]);

  await app.button("Copy link").click();
  const link = await page.getByRole("textbox", { name: "Link" }).inputValue();
  await app.button("Done").click();
  await app.button("Clear").click();
  await page.goto(link);
  expect(await app.json()).toEqual(answer);
});
