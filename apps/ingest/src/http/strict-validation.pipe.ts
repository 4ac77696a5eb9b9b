import { StandardSchemaValidationPipe } from '@nestjs/common';

export class StrictValidationPipe extends StandardSchemaValidationPipe {
  protected override stripProtoKeys(): void {
    // Nest would drop keys such as "constructor" unseen. Our schemas refuse them by name instead.
  }
}
