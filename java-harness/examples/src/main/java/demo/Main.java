package demo;

/** A tea shop's checkout. This week the goods are 10% off. */
public class Main {
    public static void main(String[] args) {
        Product teapot = new Product("Teapot", 2400);
        Product tea = new Product("Green tea", 800);
        teapot.restock(4);
        tea.restock(30);

        Cart cart = new Cart();
        cart.add(teapot, 1);
        cart.add(tea, 2);
        Shipping shipping = new Shipping(500);

        int goods = cart.price();
        int total = goods + shipping.price();

        cart.printLines();
        System.out.println("Goods, 10% off: " + euros(goods));
        System.out.println("Shipping: " + shipping.describe(cart));
        System.out.println("Total: " + euros(total));
    }

    static String euros(int cents) {
        return cents / 100 + "." + cents / 10 % 10 + cents % 10;
    }
}
