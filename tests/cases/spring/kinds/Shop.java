package kinds;

public interface Shop {
    int price(int amount, int unused);

    int fee();

    int otherFee();

    int plain(int start);

    void refuse(int limit);

    int weigh(Object thing);

    int missing();
}
