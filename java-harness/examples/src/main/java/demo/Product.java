package demo;

class Product {
    final String name;
    final int cents;
    private int inStock;

    Product(String name, int cents) {
        this.name = name;
        this.cents = cents;
    }

    void restock(int quantity) {
        inStock += quantity;
    }

    void reserve(int quantity) {
        if (quantity > inStock) {
            throw new IllegalStateException(name + " is sold out");
        }
        inStock -= quantity;
    }
}
