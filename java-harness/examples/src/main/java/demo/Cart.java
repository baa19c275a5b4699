package demo;

import java.util.ArrayList;
import java.util.List;

class Cart {
    private final List<String> lines = new ArrayList<>();
    private int pieces;
    private int subtotal;

    void add(Product product, int quantity) {
        product.reserve(quantity);
        lines.add(quantity + " x " + product.name + " at " + Main.euros(product.cents));
        pieces += quantity;
        subtotal += product.cents * quantity;
    }

    int price() {
        return subtotal;
    }

    int pieces() {
        return pieces;
    }

    void printLines() {
        for (String line : lines) {
            System.out.println(line);
        }
    }
}
