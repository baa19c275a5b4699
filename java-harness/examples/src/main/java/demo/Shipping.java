package demo;

class Shipping {
    private final int flatRate;

    Shipping(int flatRate) {
        this.flatRate = flatRate;
    }

    int price() {
        return flatRate;
    }

    String describe(Cart cart) {
        String packaging = cart.pieces() > 2 ? "parcel" : "envelope";
        return Main.euros(flatRate) + " (" + packaging + ")";
    }
}
