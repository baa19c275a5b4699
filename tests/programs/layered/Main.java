package layered;

import lombok.Data;
import rounding.Rounder;

public class Main {
    @Data
    static class Bill {
        private int cents;
    }

    public static void main(String[] args) {
        int price = 1234;
        int rounded = Rounder.round(price);
        Bill bill = new Bill();
        bill.setCents(rounded);
        System.out.println(bill.getCents());
    }
}
