// Prints a DTO's schema and the replies to good and bad input, or with argv[2] "zod", why a Zod schema stops the boot.
import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import { Transform, Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, Min, ValidateNested } from 'class-validator';
import { defineNavaiFunction, NavaiModule } from 'nestjs-navai';
import { createNavaiClient } from 'nestjs-navai/client';
import { of } from 'rxjs';
import { z } from 'zod';

class Line {}
Reflect.decorate([IsInt(), Min(1)], Line.prototype, 'quantity');
Reflect.decorate([IsString(), IsOptional(), Transform(({ value }) => value.toUpperCase())], Line.prototype, 'sku');
class Order {}
Reflect.decorate([ValidateNested({ each: true }), Type(() => Line)], Order.prototype, 'lines');

const inputSchema = process.argv[2] === 'zod' ? z.object({ id: z.number() }) : Order;
const order = defineNavaiFunction({ inputSchema }, ({ lines }) => of(lines));
const navai = NavaiModule.forRoot({ guards: [], env: {}, moduleLoaders: { orders: () => ({ order }) } });
const app = await NestFactory.create({ module: class {}, imports: [navai] }, { logger: false, abortOnError: false });
try {
  await app.listen(0, '127.0.0.1');
  const client = await createNavaiClient({ baseUrl: await app.getUrl() });
  const call = (quantity) => client.execute('order', { lines: [{ quantity, sku: 'tea' }] });
  const line = client.tools.at(-1).parameters.properties.lines.items;
  console.log(JSON.stringify({ line, good: (await call('2')).result, bad: (await call(0)).details }));
} catch (error) {
  console.log(error.message);
}
await app.close();
