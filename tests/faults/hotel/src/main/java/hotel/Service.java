package hotel;

/** Room service. */
public final class Service {
    private Service() {}

    public static void deliver(Stay stay, int price, int portions) {
        for (int portion = 0; portion < portions; portion++) {
            stay.orderMeal(price);
        }
    }
}
