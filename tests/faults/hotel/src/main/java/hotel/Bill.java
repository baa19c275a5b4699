package hotel;

public final class Bill {
    private final Stay stay;

    public Bill(Stay stay) {
        this.stay = stay;
    }

    public int roomCharge() {
        int charge = stay.room.rate() * stay.nights;
        if (stay.nights >= 7) {
            charge -= stay.room.rate();
        }
        return charge;
    }

    public int mealCharge() {
        int charge = 0;
        for (int price : stay.meals) {
            charge += price;
        }
        return charge;
    }

    public int cleaningFee() {
        return 10 * stay.room.beds();
    }

    public int deposit() {
        return roomCharge() / 2;
    }

    public int total() {
        int charges = roomCharge() + mealCharge();
        return charges + cleaningFee();
    }
}
