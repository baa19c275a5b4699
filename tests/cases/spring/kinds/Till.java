package kinds;

public class Till implements Shop {
    private int rate = 3; //@ +price -plain

    @Override
    public int price(int amount, int unused) { //@ +price +before
        return amount * rate; //@ +price +returned -before -after
    }

    @Off(percent = 10) //@ +fee -price
    @Override
    public int fee() { //@ +fee
        return 200; //@ +fee
    }

    @Off(percent = 50) //@ -fee
    @Override
    public int otherFee() {
        return 300;
    }

    @Override
    public int plain(int start) {
        return start + 1; //@ +plain +thin +reference +reflected
    }

    @Override
    public void refuse(int limit) {
        if (limit > 5) { //@ +thrown +caught
            throw new IllegalStateException("over " + limit); //@ +thrown +caught
        }
    }

    @Override
    public int weigh(Object thing) {
        return 1; //@ +passed -tested
    }

    @Override
    public int missing() {
        return 0; //@ -missing
    }
}
