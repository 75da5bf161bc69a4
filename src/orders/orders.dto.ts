import { IsIn, IsInt, IsOptional, IsString, Max, MaxLength, Min } from 'class-validator';
import { type Product, PRODUCTS } from '../catalog/products.js';

export class PlaceOrderDto {
  @IsIn(PRODUCTS)
  product!: Product;

  @IsInt()
  @Min(1)
  @Max(20)
  quantity: number = 1;

  @IsOptional()
  @IsString({ context: { description: 'A wish for the kitchen.' } })
  @MaxLength(200)
  note?: string;
}

export class OrderChangeDto {
  @IsOptional()
  @IsInt()
  @Min(1)
  @Max(20)
  quantity?: number;

  @IsOptional()
  @IsString()
  @MaxLength(200)
  note?: string;
}

export class OrderIdDto {
  @IsInt({ context: { description: 'The number on the receipt.' } })
  @Min(1)
  orderId!: number;
}
