package demo;

/** A numbered log of stock movements. */
aspect Audit {
    private int entries;

    pointcut stockMoved(Product product, int quantity):
        (execution(void Product.restock(int)) || execution(void Product.reserve(int)))
        && this(product) && args(quantity);

    after(Product product, int quantity) returning: stockMoved(product, quantity) {
        entries++;
        String action = thisJoinPointStaticPart.getSignature().getName();
        System.out.println("[audit " + entries + "] " + action + " " + quantity + " x " + product.name);
    }
}
