import { StandardSchemaValidationPipe } from '@nestjs/common';

export class StrictValidationPipe extends StandardSchemaValidationPipe {
  protected override stripProtoKeys(): void {
    // Nest would silently drop keys such as "constructor". Our schemas refuse them by name instead.
  }
}
