<?php

/** Plugin Name: Stand-in for WooCommerce */

declare(strict_types=1);

/** It lives for one request, and takes any getter or setter. */
class WC_Order
{
    private array $fields = ['status' => 'pending', 'order_number' => '1', 'currency' => 'USD', 'items' => []];

    public function __call(string $name, array $arguments)
    {
        if (strpos($name, 'set_') === 0) {
            $this->fields[substr($name, 4)] = $arguments[0];
        }
        return $this->fields[substr($name, 4)] ?? '';
    }

    public function update_meta_data(string $key, array $value): void
    {
        $this->set_meta($value);
    }

    public function add_item(object $item): void
    {
        $this->fields['items'][] = $item;
    }

    public function payment_complete(): void
    {
        $this->set_date_paid(time());
        $this->update_status('processing');
    }

    public function update_status(string $to): void
    {
        $from = $this->get_status();
        $this->set_status($to);
        do_action("woocommerce_order_status_$to", 1, $this, ['from' => $from, 'to' => $to]);
    }
}

class_alias(WC_Order::class, 'WC_Order_Item_Product');

function wc_create_order(): WC_Order
{
    return new WC_Order();
}
