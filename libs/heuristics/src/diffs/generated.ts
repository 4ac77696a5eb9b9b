const LOCK_FILES = new Set(
  `package-lock.json npm-shrinkwrap.json pnpm-lock.yaml packages.lock.json go.sum go.work.sum
   Package.resolved gradle.lockfile .terraform.lock.hcl`.split(/\s+/),
);
const GENERATED_NAME =
  /(\.lock|\.min\.(js|css)|\.(js|css)\.map|\.pb\.(go|cc|h)|_pb2(_grpc)?\.pyi?|\.(g|freezed)\.dart|\.Designer\.cs)$/;
const GENERATED_MARK =
  /^.\s{0,8}(\/\/|#|\/?\*|--).{0,80}(@generated\b|Code generated .{0,80}DO NOT EDIT)/;

export const baseName = (path: string) => path.slice(path.lastIndexOf('/') + 1);

/** Whether a tool, not a person, writes files of this name. */
export const hasGeneratedName = (path: string) =>
  LOCK_FILES.has(baseName(path)) || GENERATED_NAME.test(path);

/** Whether a line of a diff is the comment with which generators sign their files. */
export const isGeneratedMark = (line: string) => !line.startsWith('-') && GENERATED_MARK.test(line);
